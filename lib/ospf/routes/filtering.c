#include "ospf/routes/filtering.h"

uint32_t route_tag(const struct routing *routing, const struct route *route)
{
	uint64_t highest = 0;

	for (uint32_t i = 0; !route_is_internal(route) && i < route->path_count; i++) {
		const struct advertisement *advert = route->paths[i];
		const uint64_t rank =
			(uint64_t)advertisement_adv_router(routing, advert) << 32 | advert->tag;

		highest = GREATER(highest, rank);
	}
	return (uint32_t)highest;
}

struct exits {
	const struct routing *routing;
	hops_t hops;
};

static bool leaves_by(const void *context, const char *pattern)
{
	const struct exits *exits = context;
	const struct hop_set *set = hops_of(&exits->routing->hop_sets, exits->hops);

	for (uint32_t i = 0; i < set->count; i++) {
		const struct interface *exit =
			ospf_interface(exits->routing->ospf, set->hops[i].interface);

		if (exit != NULL && (filter_names(pattern, exit->params.name) ||
				     filter_names(pattern, exit->params.entry)))
			return true;
	}
	return false;
}

struct filter_verdict route_verdict(const struct routing *routing, const struct filter *filter,
				    struct prefix prefix, const struct route *route)
{
	const struct exits exits = { routing, route->hops };

	return filter_apply(filter, &(struct filter_subject){ .prefix = prefix,
							      .type = ospf_route_type(route->type),
							      .tag = route_tag(routing, route),
							      .leaves_by = leaves_by,
							      .context = &exits });
}

bool route_is_filtered(const struct routing *routing, const struct route *route)
{
	if (routing->ospf->params.route_filter.filter == NULL || route->type == PATH_NONE ||
	    route->type == PATH_DISCARD)
		return false;
	return route->type != PATH_INTRA_AREA ||
	       hops_of(&routing->hop_sets, route->hops)->direct_count == 0;
}

uint32_t route_preference(const struct routing *routing, struct prefix prefix,
			  const struct route *route)
{
	if (route->type == PATH_NONE)
		return 0;
	if (route->type == PATH_DISCARD && route->area == NULL)
		return OSPF_AGGREGATE_PREFERENCE;
	if (!route_is_filtered(routing, route))
		return OSPF_USUAL_PREFERENCE;

	const struct filter_verdict verdict =
		route_verdict(routing, routing->ospf->params.route_filter.filter, prefix, route);

	if (!verdict.is_accepted)
		return 0;
	return verdict.set.has_preference ? verdict.set.preference : OSPF_USUAL_PREFERENCE;
}
