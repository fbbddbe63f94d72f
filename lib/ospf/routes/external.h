/* The path to an external's ASBR, and the choice among externals. Steps are those of 16.4. */
#pragma once

#include "ospf/routes/route.h"

/* Steps 3 and 4: the path to an external anchor's ASBR or forwarding address. */
void external_path(struct routing *routing, const struct anchor_key *key, struct route *route);
void external_resolve(struct routing *routing, anchor_t anchor);

/* Steps 5 and 6, for a destination that has no internal route. */
void external_route(struct routing *routing, const struct destination *destination,
		    struct route *route);
