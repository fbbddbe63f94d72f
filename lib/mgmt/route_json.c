#include "mgmt/route_json.h"

#include "tables/audit.h"

const char *const path_type_names[PATH_NONE] = {
	[PATH_INTRA_AREA] = "intra-area", [PATH_DISCARD] = "discard",
	[PATH_INTER_AREA] = "inter-area", [PATH_EXTERNAL_1] = "external-1",
	[PATH_EXTERNAL_2] = "external-2",
};

json_t *json_hop(const struct view *view, struct next_hop hop)
{
	return JSON_FIELDS({ "via", json_address_or_null(hop.via) },
			   { "interface", json_text(view_interface_name(view, hop.interface)) });
}

json_t *json_hops(const struct view *view, struct hop_set set)
{
	json_t *list = json_array();

	for (uint32_t i = 0; i < set.count; i++)
		json_array_append_new(list, json_hop(view, set.hops[i]));
	return list;
}

/* Each pair of a next hop and an advertising router is a path. */
static void add_paths(const struct view *view, const struct ospf_route *route, json_t *row)
{
	json_t *paths = json_array(), *advertisers = json_array(), *path;
	size_t index;

	for (const struct ospf_path *each = route->paths; each < route->paths + route->path_count;
	     each++) {
		json_t *hops = json_hops(view, each->hops);

		json_array_foreach(hops, index, path) {
			json_object_set_new(path, "advertising_router",
					    json_address_or_null(each->adv_router));
			if (route->type >= PATH_EXTERNAL_1)
				json_object_set_new(path, "tag", json_integer(each->tag));
		}
		json_array_extend(paths, hops);
		json_decref(hops);
		if (each->adv_router != 0)
			json_array_append_new(advertisers, json_address(each->adv_router));
	}
	json_object_set_new(row, "advertising_routers", advertisers);
	if (route->type == PATH_INTRA_AREA) {
		/* Several stub links may give the same next hop, and nothing tells those apart. */
		json_decref(paths);
		paths = json_hops(view, route->hops);
		json_array_foreach(paths, index, path)
			json_object_set_new(path, "advertising_router", json_null());
	}
	json_object_set_new(row, "paths", paths);
}

static json_t *json_origin(const struct ospf_route *route)
{
	if (route->origin.type == 0)
		return json_null();
	return JSON_FIELDS({ "type", json_count(route->origin.type) },
			   { "id", json_address(route->origin.id) },
			   { "router", json_address(route->origin.adv_router) });
}

json_t *json_add_route(const struct view *view, const struct ospf_route *route, json_t *row)
{
	json_object_set_new(row, "type", json_string(path_type_names[route->type]));
	json_object_set_new(row, "cost", json_integer(route->cost));
	json_object_set_new(row, "type2_cost",
			    route->type == PATH_EXTERNAL_2 ? json_integer(route->type2_cost)
							   : json_null());
	json_object_set_new(row, "next_hops", json_hops(view, route->hops));
	json_object_set_new(row, "area", json_area(route->scope));
	json_object_set_new(row, "origin", json_origin(route));
	add_paths(view, route, row);
	return row;
}

bool view_connected_route(const struct view *view, const struct rib_route *configured,
			  struct ospf_route *route)
{
	return configured->source == RIB_CONNECTED &&
	       ospf_find_route(view->ospf, rib_prefix(configured), route) &&
	       route->type == PATH_INTRA_AREA && route->hops.direct_count > 0;
}

static json_t *json_configured_route(const struct view *view, const struct rib_route *configured)
{
	bool is_static = configured->source == RIB_STATIC;
	struct ospf_route route;
	bool is_in_ospf = view_connected_route(view, configured, &route);

	return JSON_FIELDS({ "prefix", json_prefix(rib_prefix(configured)) },
			   { "type", json_text(is_static ? "static" : "connected") },
			   { "cost", json_count(is_in_ospf ? route.cost : 0) },
			   { "type2_cost", json_null() },
			   { "next_hops", json_hops(view, *rib_hops(view->rib, configured)) },
			   { "area", is_in_ospf ? json_area(route.scope) : json_null() },
			   { "blackhole", json_boolean(rib_group_of(view->rib, configured)->kind ==
						       RIB_BLACKHOLE) },
			   { "installed", json_boolean(!configured->is_waiting) },
			   { "preference", json_count(configured->preference) });
}

static json_t *json_ospf_route(const struct view *view, const struct rib_route *best)
{
	struct ospf_route route;

	if (!ospf_find_route(view->ospf, rib_prefix(best), &route))
		return NULL;
	route.hops = *rib_hops(view->rib, best);

	json_t *row = json_add_route(view, &route,
				     JSON_FIELDS({ "prefix", json_prefix(rib_prefix(best)) }));

	json_object_set_new(row, "installed", json_boolean(!best->is_waiting));
	json_object_set_new(row, "preference", json_count(best->preference));
	return row;
}

json_t *json_route(const struct view *view, const struct rib_route *route)
{
	if (route == NULL || route->source == RIB_RESTORED || !rib_is_listed(view->rib, route))
		return NULL;
	if (route->source == RIB_KERNEL)
		return json_kernel_route(view, route);
	return rib_is_configured(route) ? json_configured_route(view, route)
					: json_ospf_route(view, route);
}

/* 11.1 */
json_t *json_longest_match(const struct view *view, struct prefix wanted, struct prefix *prefix)
{
	json_t *row = NULL;

	for (int length = (int)wanted.length; length >= 0 && row == NULL; length--) {
		*prefix = prefix_of(wanted.address, (uint32_t)length);
		if (!rib_is_waiting(view->rib, *prefix))
			row = json_route(view, view_forwarding_route(view, *prefix));
	}
	return row;
}

static json_t *json_hops_text(const struct view *view, const char *start,
			      const struct next_hop *hops, uint32_t count)
{
	char *text;
	size_t size;
	FILE *stream = memory_open_stream(&text, &size);

	fputs(start, stream);
	for (uint32_t i = 0; i < count; i++)
		fprintf(stream, "%s to %s on %s", i > 0 ? "," : "",
			hops[i].via != 0 ? ADDRESS_TEXT(hops[i].via) : "the host",
			view_interface_name(view, hops[i].interface));
	fclose(stream);

	json_t *string = json_text(text);

	free(text);
	return string;
}

json_t *json_fate(const struct view *view, const struct fate *fate)
{
	static const char *const fates[] = {
		[ACTION_AGAIN] = "undefined",
		[ACTION_NEIGH] = "sent",
		[ACTION_CONNECTED] = "sent",
		[ACTION_LOCAL] = "taken by the router itself",
		[ACTION_UNREACHABLE] = "refused as unreachable",
		[ACTION_BLACKHOLE] = "dropped in silence",
		[ACTION_KERNEL] = "left to Linux",
		[ACTION_BROADCAST] = "dropped as a directed broadcast",
	};

	if (fate->kind == ACTION_NEIGH && fate->count == 0)
		return json_text("dropped, since the link is down");
	return json_hops_text(view, fates[fate->kind], fate->hops, fate->count);
}

json_t *json_hops_in_words(const struct view *view, const struct hop_set *set)
{
	if (set == NULL)
		return json_text("no route");
	return json_hops_text(view, set->count > 0 ? "sent" : "refused as unreachable", set->hops,
			      set->count);
}

json_t *json_audited_route(const struct view *view, struct audited_route route)
{
	char start[80];

	if (route.type == PATH_NONE)
		return json_text("no route");
	snprintf(start, sizeof(start),
		 route.type == PATH_EXTERNAL_2 ? "%s, cost %u/%u," : "%s, cost %u,",
		 path_type_names[route.type], route.cost, route.type2_cost);
	if (route.preference != OSPF_USUAL_PREFERENCE)
		snprintf(start + strlen(start), sizeof(start) - strlen(start), " preference %u,",
			 route.preference);
	return json_hops_text(view, start, route.hops->hops, route.hops->count);
}
