/*
 * Summary-LSAs (RFC 2328 12.4.3). An area does not see the graphs of the others. Its ABRs tell it
 * instead what they can reach and at what cost: each network, or an area range for many, and each
 * ASBR. Intra-area routes are summarised into all other areas. Inter-area routes go only from the
 * backbone outwards, which keeps them free of loops.
 */
#include "ospf/origination/summaries.h"

#include "ospf/origination/originate.h"
#include "ospf/origination/prefix_lsas.h"
#include "ospf/routes/filtering.h"
#include "ospf/routes/internal.h"
#include "ospf/routes/ranges.h"

static bool leaves_through(const struct routing *routing, const struct route *route,
			   const struct area *area)
{
	const struct hop_set *set = hops_of(&routing->hop_sets, route->hops);

	for (uint32_t i = 0; i < set->count; i++) {
		const struct interface *exit =
			ospf_interface(routing->ospf, set->hops[i].interface);

		if (exit != NULL && exit->area == area)
			return true;
	}
	return false;
}

/*
 * 12.4.3: a route is not summarised into its own area, nor into one that its next hops lie in, and
 * an inter-area route never into the backbone.
 */
static bool may_advertise(const struct routing *routing, const struct route *route,
			  const struct area *into)
{
	if (route->type == PATH_INTER_AREA) {
		if (area_is_backbone(into) || !routing->has_backbone_adjacency)
			return false;
	} else if (route->type != PATH_INTRA_AREA) {
		return false;
	}
	return route->area != into && !leaves_through(routing, route, into);
}

/* A transit area must see the backbone's networks one by one, so no range or filter applies. */
static bool policy_applies(const struct area *from, const struct area *into)
{
	return !area_is_backbone(from) || !into->routing->role.is_transit;
}

/* A virtual link carries packets for every area, and its transit area must have their routes. */
const struct filter *summary_filter_into(const struct area *area)
{
	return area->routing->role.is_transit ? NULL : area->params.filter_in.filter;
}

/* The metric after the filters of the area that the route leaves and of the one that it enters. */
static uint32_t filtered_metric(const struct routing *routing, struct prefix prefix,
				const struct route *route, const struct area *into,
				struct summary_reasons *reasons)
{
	const struct filter *out = route->area->params.filter_out.filter,
			    *in = summary_filter_into(into);
	uint32_t metric = route->cost;

	if (metric >= LS_INFINITY || (out == NULL && in == NULL))
		return originate_metric(routing->ospf, metric);
	reasons->from = route->area;
	reasons->out = route_verdict(routing, out, prefix, route);
	reasons->in = route_verdict(routing, in, prefix, route);
	if (!reasons->out.is_accepted || !reasons->in.is_accepted)
		return UNREACHABLE;
	if (reasons->in.set.has_metric)
		metric = reasons->in.set.metric;
	else if (reasons->out.set.has_metric)
		metric = reasons->out.set.metric;
	return originate_metric(routing->ospf, metric);
}

static uint32_t range_metric(const struct routing *routing, struct prefix prefix,
			     const struct area *into, struct summary_reasons *reasons)
{
	uint32_t metric = UNREACHABLE;
	struct route whole;

	vec_each(each, &routing->ospf->areas) {
		const struct area *from = *each;
		const struct range_params *range = range_at(from, prefix);

		if (range == NULL || !range->advertise || from == into ||
		    !policy_applies(from, into))
			continue;
		route_reset(&whole, PATH_INTRA_AREA, from, range_state_of(from, range)->cost);

		const uint32_t offered = filtered_metric(routing, prefix, &whole, into, reasons);

		metric = LESSER(metric, offered);
	}
	return metric;
}

static bool is_own_stub(const struct routing *routing, const struct route *route)
{
	for (uint32_t i = 0; i < route->path_count; i++)
		if (anchor_at(routing, route->paths[i]->anchor)->key.kind == ANCHOR_ATTACHED)
			return true;
	return false;
}

/*
 * A virtual link's packets follow the transit area's summaries. If a drained router made the
 * backbone dearer there than its router-LSA does, the area would send them back to the other end.
 */
static uint32_t route_metric(const struct routing *routing, const struct route *route,
			     const struct area *into)
{
	if (!routing->ospf->is_drained || !area_is_backbone(route->area) ||
	    !into->routing->role.is_transit)
		return originate_metric(routing->ospf, route->cost);
	return is_own_stub(routing, route) ? route->cost : GREATER(route->cost, MAX_LINK_METRIC);
}

uint32_t summary_metric(const struct routing *routing, struct prefix prefix,
			const struct route *route, const struct area *into,
			struct summary_reasons *reasons)
{
	const struct area_params *params = &into->params;

	if (!routing->is_abr || !into->routing->role.is_active)
		return UNREACHABLE;
	/*
	 * 12.4.3.1: a stub area gets a default route as a summary. An NSSA that takes summaries
	 * gets it as a type 7 LSA instead.
	 */
	if (params->type != AREA_NORMAL && prefix.length == 0)
		return params->type == AREA_STUB || !params->summaries
			       ? originate_metric(routing->ospf, prefix_lsa_default(into).metric)
			       : UNREACHABLE;
	if (params->type != AREA_NORMAL && !params->summaries)
		return UNREACHABLE;

	const uint32_t of_range = range_metric(routing, prefix, into, reasons);

	if (!may_advertise(routing, route, into))
		return of_range;
	if (!policy_applies(route->area, into))
		return LESSER(of_range, route_metric(routing, route, into));
	reasons->range =
		route->type == PATH_INTRA_AREA ? range_covering(route->area, prefix) : NULL;
	if (reasons->range != NULL)
		return of_range;

	const uint32_t of_route = filtered_metric(routing, prefix, route, into, reasons);

	return LESSER(of_range, of_route);
}

/* Only an ABR has summaries, but one that has ceased to be must withdraw them. */
static bool may_have_summaries(const struct routing *routing, const struct destination *destination)
{
	return routing->is_abr || destination->is_advertised;
}

bool summaries_for_network(struct routing *routing, const struct destination *destination,
			   const struct route *route)
{
	const struct prefix prefix = destination_prefix(destination);
	struct summary_reasons reasons;
	bool any = false;

	if (!may_have_summaries(routing, destination))
		return false;
	vec_each(area, &routing->ospf->areas) {
		struct prefix_lsa lsa = { area_scope(*area), KIND_SUMMARY, prefix };
		struct lsa_route body = { .metric = summary_metric(routing, prefix, route, *area,
								   &reasons) };

		if (body.metric < LS_INFINITY)
			prefix_lsa_originate(routing->ospf, lsa, area_options(*area), body);
		else
			prefix_lsa_withdraw(routing->ospf, lsa);
		any |= body.metric < LS_INFINITY;
	}
	return any;
}

bool summaries_for_router(struct routing *routing, const struct destination *destination)
{
	const router_id_t router_id = destination->router_id;
	struct ospf *ospf = routing->ospf;
	struct route route;
	bool any = false;

	if (!may_have_summaries(routing, destination))
		return false;
	internal_asbr_route(routing, router_id, &route);
	vec_each(each, &ospf->areas) {
		const struct area *area = *each;
		struct lsa_key key = own_key(ospf, area_scope(area), KIND_ASBR_SUMMARY,
					     ls_id_of_router(router_id));

		if (!routing->is_abr || !area->routing->role.is_active ||
		    area->params.type != AREA_NORMAL || !may_advertise(routing, &route, area) ||
		    route.cost >= LS_INFINITY) {
			originate_withdraw(ospf, key);
			continue;
		}
		originate_route(
			ospf, key, area_options(area),
			&(struct lsa_route){ .metric = route_metric(routing, &route, area) });
		any = true;
	}
	return any;
}
