/*
 * Routes to outside the AS (RFC 2328 16.4, RFC 3101 2.5). Packets go to the ASBR that advertises
 * the route, or to the forwarding address that it names; either must be reachable inside the AS. A
 * type 1 metric is added to the cost of getting there. A type 2 metric outweighs it, so that cost
 * only breaks ties. Any type 1 route is preferred to any type 2.
 */
#include "ospf/routes/external.h"

#include "ospf/routes/default_route.h"
#include "ospf/routes/internal.h"

/* Step 3: the ASBR must be reachable, and for a type 7 LSA inside its own NSSA. */
static void find_asbr(struct routing *routing, const struct anchor_key *key, struct route *route)
{
	if (key->area == NULL) {
		internal_asbr_route(routing, key->router_id, route);
		return;
	}
	internal_router_route(routing, destination_find_router(routing, key->router_id), key->area,
			      route);
	if (route->type != PATH_INTRA_AREA || !(route_router_flags(route) & ROUTER_ASBR))
		route->type = PATH_NONE;
}

/* Step 3: a forwarding address needs a route inside the AS; for type 7, inside its NSSA. */
static void find_forwarding_address(struct routing *routing, const struct anchor_key *key,
				    struct route *route)
{
	internal_lookup(routing, key->forward, route);

	bool is_usable = route->type == PATH_INTRA_AREA || route->type == PATH_INTER_AREA;

	if (is_usable && key->area != NULL)
		is_usable = route->type == PATH_INTRA_AREA && route->area == key->area;
	else if (is_usable)
		is_usable = route->area->params.type == AREA_NORMAL;
	/* Forwarding to ourselves would be a loop. */
	if (!is_usable || ospf_owns_address(routing->ospf, key->forward))
		route->type = PATH_NONE;
	else
		route->hops = hops_through(&routing->hop_sets, route->hops, key->forward);
}

void external_path(struct routing *routing, const struct anchor_key *key, struct route *route)
{
	find_asbr(routing, key, route);
	if (route->type != PATH_NONE && key->forward != 0)
		find_forwarding_address(routing, key, route);
}

void external_resolve(struct routing *routing, anchor_t anchor)
{
	struct route route;

	external_path(routing, &anchor_at(routing, anchor)->key, &route);
	for (uint32_t i = 0; anchor_at(routing, anchor)->key.forward != 0 && i < route.path_count;
	     i++)
		anchor_at(routing, route.paths[i]->anchor)->leads_to_forwarding_address = true;
	if (route.type == PATH_NONE || route.cost >= UNREACHABLE)
		anchor_update(routing, anchor, UNREACHABLE, 0, false);
	else
		anchor_update(routing, anchor, route.cost, route.hops,
			      internal_is_preferred(routing, &route));
}

static uint32_t cost_of(const struct routing *routing, const struct advertisement *advert)
{
	return anchor_at(routing, advert->anchor)->cost + (advert->is_type2 ? 0 : advert->metric);
}

/*
 * Step 6 (b) to (d): type 1 before type 2; the lower type 2 metric; the path that 16.4.1 prefers;
 * the lower cost. Negative if `a` is better.
 */
static int compare(const struct routing *routing, const struct advertisement *a,
		   const struct advertisement *b)
{
	bool a_preferred = anchor_at(routing, a->anchor)->is_preferred;

	if (a->is_type2 != b->is_type2)
		return a->is_type2 ? 1 : -1;
	if (a->is_type2 && a->metric != b->metric)
		return ORDER(a->metric, b->metric);
	if (a_preferred != anchor_at(routing, b->anchor)->is_preferred)
		return a_preferred ? -1 : 1;
	return ORDER(cost_of(routing, a), cost_of(routing, b));
}

/* 12.4.4.1: the same metric and forwarding address, which is not 0. */
static bool is_equivalent(const struct routing *routing, const struct advertisement *a,
			  const struct advertisement *b)
{
	ipv4_t forward = anchor_at(routing, a->anchor)->key.forward;

	return forward != 0 && forward == anchor_at(routing, b->anchor)->key.forward &&
	       a->is_type2 == b->is_type2 && a->metric == b->metric;
}

/* RFC 3101 2.5 step 6 (e): type 7 with the P-bit, then type 5, then the higher router ID. */
static uint64_t rank_among_equivalents(const struct routing *routing,
				       const struct advertisement *advert)
{
	const struct anchor_key *key = &anchor_at(routing, advert->anchor)->key;
	uint64_t kind = key->area == NULL ? 1 : advert->propagates ? 2 : 0;

	return kind << 32 | key->router_id;
}

static void add_equal_path(struct routing *routing, struct route *route,
			   const struct advertisement *advert)
{
	for (uint32_t i = 0; i < route->path_count; i++) {
		if (!is_equivalent(routing, route->paths[i], advert))
			continue;
		if (rank_among_equivalents(routing, advert) >
		    rank_among_equivalents(routing, route->paths[i]))
			route->paths[i] = advert;
		return;
	}
	route_add_path(routing, route, advert);
}

void external_route(struct routing *routing, const struct destination *destination,
		    struct route *route)
{
	route_reset(route, PATH_NONE, NULL, UNREACHABLE);
	each_advertisement(advert, routing, destination) {
		const struct anchor *anchor = anchor_at(routing, advert->anchor);

		if (anchor->key.kind != ANCHOR_EXTERNAL || anchor->cost == UNREACHABLE ||
		    default_route_is_barred(routing, advert))
			continue;

		int order =
			route->type == PATH_NONE ? -1 : compare(routing, advert, route->paths[0]);

		if (order < 0) {
			route_reset(route, advert->is_type2 ? PATH_EXTERNAL_2 : PATH_EXTERNAL_1,
				    NULL, cost_of(routing, advert));
			route->type2_cost = advert->is_type2 ? advert->metric : 0;
		}
		if (order <= 0)
			add_equal_path(routing, route, advert);
	}
}
