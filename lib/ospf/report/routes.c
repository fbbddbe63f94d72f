#include "ospf/report/database.h"
#include "ospf/routes/calculation.h"
#include "ospf/routes/filtering.h"
#include "ospf/routes/internal.h"

static void report_origin(const struct ospf *ospf, const struct advertisement *origin,
			  struct ospf_route *report)
{
	const struct anchor_key *key = &anchor_at(ospf->routing, origin->anchor)->key;

	report->origin.type =
		ospf->version->types[key->kind == ANCHOR_NETWORK ? KIND_NETWORK : KIND_ROUTER]
			.number;
	report->origin.adv_router = advertisement_adv_router(ospf->routing, origin);
	report->origin.id = key->kind == ANCHOR_NETWORK
				    ? key->network_id
				    : ls_id_of_router(report->origin.adv_router);
}

static void report_route(const struct ospf *ospf, const struct route *route,
			 struct ospf_route *report)
{
	const struct routing *routing = ospf->routing;

	report->type = route->type;
	report->scope = report_scope(route->area);
	report->cost = route->cost;
	report->type2_cost = route->type2_cost;
	report->tag = route_tag(routing, route);
	report->hops = *hops_of(&routing->hop_sets, route->hops);
	report->origin.type = 0;
	if (route->origin != NULL)
		report_origin(ospf, route->origin, report);
	report->path_count = route->path_count;
	for (uint32_t i = 0; i < route->path_count; i++)
		report->paths[i] = (struct ospf_path){
			.adv_router = route->type == PATH_INTRA_AREA
					      ? 0
					      : advertisement_adv_router(routing, route->paths[i]),
			.tag = route_is_internal(route) ? 0 : route->paths[i]->tag,
			.hops = *hops_of(&routing->hop_sets, route_path_hops(routing, route, i)),
		};
}

bool ospf_find_route(const struct ospf *ospf, struct prefix prefix, struct ospf_route *route)
{
	const struct destination *destination = destination_find(ospf->routing, prefix);
	struct route found;

	if (destination == NULL || destination->group == 0)
		return false;
	table_route(ospf->routing, destination, &found);
	report_route(ospf, &found, route);
	route->preference = destination->preference;
	return found.type != PATH_NONE;
}

const struct hop_set *ospf_given_hops(const struct ospf *ospf, struct prefix prefix)
{
	const struct routing *routing = ospf->routing;
	const struct destination *destination = destination_find(routing, prefix);

	if (destination == NULL || destination->group == 0)
		return NULL;
	return hops_of(&routing->hop_sets, anchor_at(routing, destination->group)->hops);
}

uint32_t ospf_table_end(const struct ospf *ospf)
{
	return ospf->routing->destinations.end;
}

bool ospf_network_at(const struct ospf *ospf, uint32_t place, struct prefix *prefix)
{
	if (place >= ospf_table_end(ospf) || destination_at(ospf->routing, place)->group == 0)
		return false;
	*prefix = destination_prefix(destination_at(ospf->routing, place));
	return true;
}

bool ospf_next_router_route(const struct ospf *ospf, uint32_t place, uint32_t *cursor,
			    struct ospf_router_route *entry)
{
	const struct destination *destination = destination_at(ospf->routing, place);
	struct route route;

	while (destination->is_router && *cursor < ospf->areas.count) {
		internal_router_route(ospf->routing, destination, ospf->areas.items[(*cursor)++],
				      &route);
		if (route.type == PATH_NONE)
			continue;
		entry->router_id = destination->router_id;
		entry->is_abr = route_router_flags(&route) & ROUTER_ABR;
		entry->is_asbr = route_router_flags(&route) & ROUTER_ASBR;
		entry->options = route_router_options(&route);
		report_route(ospf, &route, &entry->route);
		return true;
	}
	return false;
}
