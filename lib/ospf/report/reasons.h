/* Why the routing table holds what it does: a route's path through the trees, and its rivals. */
#pragma once

#include "ospf/routes/route.h"

/* A longer path loses its beginning. */
#define MAX_PATH_STEPS 1024

/* A vertex of an area's tree, or the last stretch, which an advertisement adds to its anchor. */
struct path_step {
	const struct area *area;
	bool is_network;
	ls_id_t id;
	const struct advertisement *advert; /* NULL for a vertex */
	uint32_t cost;			    /* from us; without a type 2 metric */
};

struct path_steps {
	VEC(struct path_step) list;
};

/* Appends one shortest path that begins with this next hop of the route. */
void explain_path(struct routing *routing, const struct route *route, struct next_hop hop,
		  struct path_steps *steps);

/* The route that an advertisement offers by itself. Its cost is UNREACHABLE if it leads nowhere. */
void explain_offer(struct routing *routing, const struct advertisement *advert,
		   struct route *offer);

/* Why an advertisement is not among the paths of its destination's route, or NULL if it is. */
const char *explain_loss(struct routing *routing, const struct route *route,
			 const struct advertisement *advert);

/* Why a summary or external LSA has given no advertisement. */
const char *explain_unused_lsa(const struct lsa *lsa, const struct lsa_route *route);
