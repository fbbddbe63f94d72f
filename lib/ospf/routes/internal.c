/*
 * Routes inside the AS (RFC 2328 16.1 to 16.3). An intra-area route is the cheapest path to a
 * network that a router- or network-LSA names. Only without one do summary-LSAs count, whatever
 * they cost: an inter-area route is the path to an ABR plus its summary's metric. Paths of equal
 * cost in one area are all kept.
 */
#include "ospf/routes/internal.h"

#include "ospf/routes/default_route.h"
#include "ospf/routes/ranges.h"

/* Negative if the new path is better, 0 if it ties. All paths of a route share one area (16.8). */
static int compare(const struct route *route, const struct area *area, uint32_t cost)
{
	if (route->type == PATH_NONE)
		return -1;
	return cost != route->cost ? ORDER(cost, route->cost)
				   : ORDER(route->area->params.id, area->params.id);
}

/* Its anchor, if that is of this kind, reachable, and in `area` unless that is NULL. */
static const struct anchor *usable(const struct routing *routing,
				   const struct advertisement *advert, enum anchor_kind kind,
				   const struct area *area)
{
	const struct anchor *anchor = anchor_at(routing, advert->anchor);

	if (anchor->key.kind != kind || anchor->cost == UNREACHABLE)
		return NULL;
	return area == NULL || anchor->key.area == area ? anchor : NULL;
}

/* 16.1 step 4: of several vertices for one network, the closest, then the highest ID. */
static void add_transit_networks(struct routing *routing, const struct destination *destination,
				 struct route *route)
{
	each_advertisement(advert, routing, destination) {
		const struct anchor *anchor = usable(routing, advert, ANCHOR_NETWORK, NULL);
		int order = anchor == NULL ? 1 : compare(route, anchor->key.area, anchor->cost);

		if (order < 0 ||
		    (order == 0 &&
		     anchor->key.network_id >
			     anchor_at(routing, route->origin->anchor)->key.network_id)) {
			route_reset(route, PATH_INTRA_AREA, anchor->key.area, anchor->cost);
			route_add_path(routing, route, advert);
			route->origin = advert;
		}
	}
}

/*
 * 16.1, second stage: a stub network costs the path to its router, plus its metric. An ABR's or
 * ASBR's own entry is such a leaf too.
 */
static void add_leaves(struct routing *routing, const struct destination *destination,
		       const struct area *area, struct route *route)
{
	each_advertisement(advert, routing, destination) {
		const struct anchor *anchor = usable(routing, advert, ANCHOR_ROUTER, area);

		if (anchor == NULL)
			anchor = usable(routing, advert, ANCHOR_ATTACHED, area);
		if (anchor == NULL)
			continue;

		uint32_t cost = anchor->cost + advert->metric;
		int order = compare(route, anchor->key.area, cost);

		if (order > 0)
			continue;
		if (order < 0)
			route_reset(route, PATH_INTRA_AREA, anchor->key.area, cost);
		route_add_path(routing, route, advert);
		if (route->origin == NULL ||
		    (anchor_at(routing, route->origin->anchor)->key.kind != ANCHOR_NETWORK &&
		     advertisement_adv_router(routing, route->origin) <
			     advertisement_adv_router(routing, advert)))
			route->origin = advert;
	}
}

/*
 * 11.1 and 16.2 step 3: an active range of ours discards what no longer prefix takes, and another
 * ABR's summary of it is ignored. Otherwise packets for a hole in the range would loop.
 */
static void add_discard(const struct routing *routing, const struct destination *destination,
			struct route *route)
{
	vec_each(each, &routing->ospf->areas) {
		const struct area *area = *each;

		const struct range_params *range = range_at(area, destination_prefix(destination));
		const uint32_t cost =
			range != NULL ? range_state_of(area, range)->cost : UNREACHABLE;

		if (cost != UNREACHABLE && compare(route, area, cost) < 0)
			route_reset(route, PATH_DISCARD, area, cost);
	}
}

/*
 * 16.2: an ABR reads only the backbone's summaries. By RFC 3509 2.2, one that has no backbone
 * neighbour reads them all.
 */
static void add_summaries(struct routing *routing, const struct destination *destination,
			  const struct area *area, struct route *route)
{
	bool backbone_only = routing->is_abr && routing->has_backbone_adjacency;

	each_advertisement(advert, routing, destination) {
		const struct anchor *abr = usable(routing, advert, ANCHOR_ABR, area);

		if (abr == NULL || (backbone_only && !area_is_backbone(abr->key.area)) ||
		    default_route_is_barred(routing, advert))
			continue;

		uint32_t cost = abr->cost + advert->metric;
		int order = compare(route, abr->key.area, cost);

		if (order < 0)
			route_reset(route, PATH_INTER_AREA, abr->key.area, cost);
		if (order <= 0)
			route_add_path(routing, route, advert);
	}
}

/* 16.3: a transit area's summary may offer a shorter path to what the backbone reaches. */
static void improve_by_transit(struct routing *routing, const struct destination *destination,
			       struct route *route)
{
	if (!routing->is_abr ||
	    (route->type != PATH_INTRA_AREA && route->type != PATH_INTER_AREA) ||
	    !area_is_backbone(route->area))
		return;
	each_advertisement(advert, routing, destination) {
		const struct anchor *abr = usable(routing, advert, ANCHOR_ABR, NULL);

		if (abr == NULL || !abr->key.area->routing->role.is_transit)
			continue;

		uint32_t cost = abr->cost + advert->metric;

		if (cost > route->cost)
			continue;

		hops_t hops = hops_union(&routing->hop_sets, cost < route->cost ? 0 : route->hops,
					 abr->hops);

		route->uses_transit |= hops != route->hops;
		route->cost = cost;
		route->hops = hops;
	}
}

void internal_route(struct routing *routing, const struct destination *destination,
		    struct route *route)
{
	route_reset(route, PATH_NONE, NULL, UNREACHABLE);
	add_transit_networks(routing, destination, route);
	add_leaves(routing, destination, NULL, route);
	if (route->type == PATH_NONE && routing->is_abr)
		add_discard(routing, destination, route);
	if (route->type == PATH_NONE)
		add_summaries(routing, destination, NULL, route);
	improve_by_transit(routing, destination, route);
}

void internal_router_route(struct routing *routing, const struct destination *destination,
			   const struct area *area, struct route *route)
{
	route_reset(route, PATH_NONE, NULL, UNREACHABLE);
	if (destination == NULL)
		return;
	add_leaves(routing, destination, area, route);
	if (route->type == PATH_NONE)
		add_summaries(routing, destination, area, route);
	improve_by_transit(routing, destination, route);
}

bool internal_is_preferred(const struct routing *routing, const struct route *route)
{
	return !routing->ospf->params.rfc1583_compatibility && route->type == PATH_INTRA_AREA &&
	       !area_is_backbone(route->area);
}

void internal_asbr_route(struct routing *routing, router_id_t router_id, struct route *route)
{
	const struct destination *destination = destination_find_router(routing, router_id);
	struct route entry;

	route_reset(route, PATH_NONE, NULL, UNREACHABLE);
	vec_each(area, &routing->ospf->areas) {
		if ((*area)->params.type != AREA_NORMAL)
			continue;
		internal_router_route(routing, destination, *area, &entry);
		if (entry.type == PATH_NONE || !(route_router_flags(&entry) & ROUTER_ASBR))
			continue;

		int order = ORDER(internal_is_preferred(routing, route),
				  internal_is_preferred(routing, &entry));

		if (order < 0 || (order == 0 && compare(route, *area, entry.cost) < 0))
			*route = entry;
	}
}

void internal_lookup(struct routing *routing, ipv4_t address, struct route *route)
{
	route_reset(route, PATH_NONE, NULL, UNREACHABLE);
	for (int length = 32; length >= 0 && route->type == PATH_NONE; length--) {
		const struct destination *destination =
			destination_find(routing, prefix_of(address, (uint32_t)length));

		if (destination != NULL)
			internal_route(routing, destination, route);
	}
}
