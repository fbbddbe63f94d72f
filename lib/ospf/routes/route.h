/* An entry of the routing table (RFC 2328 11). Entries are calculated when wanted, not stored. */
#pragma once

#include "ospf/routes.h"
#include "ospf/routes/route_db.h"

struct route {
	enum path_type type;
	const struct area *area; /* NULL for externals */
	uint32_t cost;
	uint32_t type2_cost;
	hops_t hops;
	const struct advertisement *origin; /* of an intra-area route: its Link State Origin */

	/* The equal-cost paths. Each one's anchor has its next hops and advertising router. */
	uint32_t path_count;
	bool uses_transit; /* 16.3 has changed the next hops, which now hold for every path */
	const struct advertisement *paths[MAX_NEXT_HOPS];
};

static inline void route_reset(struct route *route, enum path_type type, const struct area *area,
			       uint32_t cost)
{
	route->type = type;
	route->area = area;
	route->cost = cost;
	route->type2_cost = 0;
	route->hops = 0;
	route->origin = NULL;
	route->path_count = 0;
	route->uses_transit = false;
}

static inline void route_add_path(struct routing *routing, struct route *route,
				  const struct advertisement *advert)
{
	route->hops = hops_union(&routing->hop_sets, route->hops,
				 anchor_at(routing, advert->anchor)->hops);
	if (route->path_count < MAX_NEXT_HOPS)
		route->paths[route->path_count++] = advert;
}

static inline hops_t route_path_hops(const struct routing *routing, const struct route *route,
				     uint32_t path)
{
	return route->uses_transit ? route->hops
				   : anchor_at(routing, route->paths[path]->anchor)->hops;
}

static inline bool route_is_internal(const struct route *route)
{
	return route->type <= PATH_INTER_AREA;
}

/* Of a router's entry: the bits of its router-LSA, and its Optional Capabilities. */
static inline uint8_t route_router_flags(const struct route *route)
{
	return route->origin != NULL ? route->origin->router.flags : ROUTER_ASBR;
}

static inline uint8_t route_router_options(const struct route *route)
{
	return route->origin != NULL ? route->origin->router.options : 0;
}
