/* The choice among intra-area and inter-area paths, to networks and to routers. */
#pragma once

#include "ospf/routes/route.h"

/* The route to a network. */
void internal_route(struct routing *routing, const struct destination *destination,
		    struct route *route);

/* A router's entry for one area. `destination` may be NULL. */
void internal_router_route(struct routing *routing, const struct destination *destination,
			   const struct area *area, struct route *route);

/* 16.4 step 3: the best entry for an ASBR, among areas that carry type 5 LSAs. */
void internal_asbr_route(struct routing *routing, router_id_t router_id, struct route *route);

/* The longest match among internal routes. */
void internal_lookup(struct routing *routing, ipv4_t address, struct route *route);

/* 16.4.1: for externals, an intra-area path outside the backbone beats any other. */
bool internal_is_preferred(const struct routing *routing, const struct route *route);
