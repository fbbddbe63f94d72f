/* Random networks with every kind of area and link, within what the reference can check. */
#pragma once

#include "sim/sim.h"

/* The routers are added, and not yet started. */
void random_network(struct sim *sim);

/*
 * Cuts, silences or mends a link; or kills, starts, restarts, drains or undrains a router. The
 * choice follows from `random` alone, so two runs can meet the same mishaps.
 */
void random_mishap(struct sim *sim, uint64_t *random);

/* The same placement gives the same routers; with the same wiring, the same links too. */
struct blueprint {
	uint64_t placement, wiring;
	bool has_policy; /* filters, ranges of externals and hidden prefixes, which always vary too
			  */
};

struct blueprint random_blueprint(struct sim *sim);
/* Routers that are there already are reloaded, one by one. Costs and ranges always vary. */
void random_network_from(struct sim *sim, struct blueprint blueprint);
