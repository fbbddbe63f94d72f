/* The routes in use, and OSPF's routing table (RFC 2328 11). */
#include "mgmt/commands.h"
#include "ospf/routing/internal.h"
#include "ospf/routing/routing.h"

#define ROUTES_PER_SLICE 64

static const char *const path_type_names[] = {
	[PATH_INTRA_AREA] = "intra-area", [PATH_DISCARD] = "discard",
	[PATH_INTER_AREA] = "inter-area", [PATH_EXTERNAL_1] = "external-1",
	[PATH_EXTERNAL_2] = "external-2",
};

static uint64_t order_of(struct prefix prefix)
{
	return (uint64_t)prefix.address << 8 | prefix.length;
}

static json_t *json_hop(const struct view *view, struct next_hop hop)
{
	return JSON_FIELDS({ "via", json_address_or_null(hop.via) },
			   { "interface", json_text(view_interface_name(view, hop.interface)) });
}

static json_t *json_hops(const struct view *view, uint32_t hops)
{
	const struct hop_set *set = hops_of(&view->ospf->routing->hop_sets, hops);
	json_t *list = json_array();

	for (uint32_t i = 0; i < set->count; i++)
		json_array_append_new(list, json_hop(view, set->hops[i]));
	return list;
}

/* Each pair of a next hop and an advertising router is a path. */
static void add_paths(const struct view *view, const struct route *route, json_t *row)
{
	json_t *paths = json_array(), *advertisers = json_array(), *path;
	size_t index;

	for (uint32_t i = 0; i < route->path_count; i++) {
		const struct anchor *anchor =
			anchor_at(view->ospf->routing, route->paths[i]->anchor);
		uint32_t advertiser = route->type == PATH_INTRA_AREA ? 0 : anchor->key.id;
		json_t *hops = json_hops(view, route_path_hops(view->ospf->routing, route, i));

		json_array_foreach(hops, index, path) {
			json_object_set_new(path, "advertising_router",
					    json_address_or_null(advertiser));
			if (anchor->key.kind == ANCHOR_EXTERNAL)
				json_object_set_new(path, "tag",
						    json_integer(route->paths[i]->detail));
		}
		json_array_extend(paths, hops);
		json_decref(hops);
		if (advertiser != 0)
			json_array_append_new(advertisers, json_address(advertiser));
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

static json_t *json_origin(const struct view *view, const struct route *route)
{
	if (route->origin == NULL)
		return json_null();

	const struct anchor_key *key = &anchor_at(view->ospf->routing, route->origin->anchor)->key;
	bool is_network = key->kind == ANCHOR_NETWORK;
	uint32_t id = key->kind == ANCHOR_ATTACHED ? view->ospf->params.router_id : key->id;

	return JSON_FIELDS({ "type", json_count(is_network ? LSA_NETWORK : LSA_ROUTER) },
			   { "id", json_address(id) },
			   { "router", json_address(is_network ? route->origin->detail : id) });
}

static json_t *add_route_fields(const struct view *view, const struct route *route, json_t *row)
{
	json_object_set_new(row, "type", json_string(path_type_names[route->type]));
	json_object_set_new(row, "cost", json_integer(route->cost));
	json_object_set_new(row, "type2_cost",
			    route->type == PATH_EXTERNAL_2 ? json_integer(route->type2_cost)
							   : json_null());
	json_object_set_new(row, "next_hops", json_hops(view, route->hops));
	json_object_set_new(row, "area",
			    route->area != NULL ? json_address(route->area->params.id)
						: json_null());
	json_object_set_new(row, "origin", json_origin(view, route));
	add_paths(view, route, row);
	return row;
}

static bool ospf_route_for(const struct view *view, struct prefix prefix, struct route *route)
{
	const struct destination *destination = destination_find(view->ospf->routing, prefix);

	if (destination == NULL || destination->group == 0)
		return false;
	table_route(view->ospf->routing, destination, route);
	return route->type != PATH_NONE;
}

static void add_local(struct reply *reply, const struct local_route *local)
{
	const struct view *view = reply->view;
	bool is_static = local->kind == LOCAL_STATIC || local->kind == LOCAL_BLACKHOLE;
	json_t *hops = json_array();
	struct route route;
	/* A connected network shows the cost and the area that OSPF gives it, if it agrees. */
	bool is_in_ospf = !is_static && ospf_route_for(view, local->prefix, &route) &&
			  route.type == PATH_INTRA_AREA &&
			  hops_of(&view->ospf->routing->hop_sets, route.hops)->direct_count > 0;

	if (local->kind != LOCAL_BLACKHOLE)
		json_array_append_new(hops, json_hop(view, local->hop));
	reply_row(reply, order_of(local->prefix), 0,
		  JSON_FIELDS({ "prefix", json_prefix(local->prefix) },
			      { "type", json_text(is_static ? "static" : "connected") },
			      { "cost", json_count(is_in_ospf ? route.cost : 0) },
			      { "type2_cost", json_null() }, { "next_hops", hops },
			      { "area",
				is_in_ospf ? json_address(route.area->params.id) : json_null() },
			      { "blackhole", json_boolean(local->kind == LOCAL_BLACKHOLE) },
			      { "installed", json_boolean(true) }));
}

/* Returns whether OSPF has a route that is not overridden. */
static bool add_learned(struct reply *reply, struct prefix prefix)
{
	const struct view *view = reply->view;
	struct route route;

	if (rib_local_winner(view->rib, prefix) != NULL || !ospf_route_for(view, prefix, &route))
		return false;

	json_t *row =
		add_route_fields(view, &route, JSON_FIELDS({ "prefix", json_prefix(prefix) }));

	json_object_set_new(row, "installed", json_boolean(!rib_is_waiting(view->rib, prefix)));
	reply_row(reply, order_of(prefix), 0, row);
	return true;
}

/* Calls `add` for the next few destinations. Returns false after the last. */
static bool walk_destinations(struct reply *reply,
			      void (*add)(struct reply *reply,
					  const struct destination *destination))
{
	const struct routing *routing = reply->view->ospf->routing;

	for (int count = 0; count < ROUTES_PER_SLICE; count++) {
		if (++reply->cursor >= routing->destinations.end)
			return false;
		if (destination_at(routing, reply->cursor)->sources != 0)
			add(reply, destination_at(routing, reply->cursor));
	}
	return true;
}

static void add_if_network(struct reply *reply, const struct destination *destination)
{
	if (destination->length != ROUTER_DESTINATION)
		add_learned(reply, destination_prefix(destination));
}

static bool add_learned_routes(struct reply *reply)
{
	return walk_destinations(reply, add_if_network);
}

static bool add_local_routes(struct reply *reply)
{
	const struct rib *rib = reply->view->rib;

	for (int count = 0; count < ROUTES_PER_SLICE; count++) {
		if (++reply->cursor >= rib->locals.count) {
			reply->cursor = 0;
			reply->more = add_learned_routes;
			break;
		}

		const struct local_route *local = &rib->locals.items[reply->cursor];

		if (rib_local_winner(rib, local->prefix) == local && rib_is_listed(rib, local))
			add_local(reply, local);
	}
	return true;
}

/* 11.1 */
static void add_longest_match(struct reply *reply, uint32_t address)
{
	const struct rib *rib = reply->view->rib;

	for (int length = 32; length >= 0; length--) {
		struct prefix prefix = prefix_of(address, (uint32_t)length);
		const struct local_route *local = rib_local_winner(rib, prefix);

		if (local != NULL && rib_is_listed(rib, local)) {
			add_local(reply, local);
			return;
		}
		if (!rib_is_waiting(rib, prefix) && add_learned(reply, prefix))
			return;
	}
}

void show_routes(struct reply *reply, const char *address)
{
	uint32_t wanted = 0;

	if (address != NULL && !address_parse(address, &wanted)) {
		reply_error(reply, "\"%s\" is not an IPv4 address, such as 192.0.2.1", address);
		return;
	}
	reply_columns(reply, "prefix type area cost type2_cost next_hops advertising_routers");
	if (address != NULL)
		add_longest_match(reply, wanted);
	else
		reply->more = add_local_routes;
}

static void add_router_entries(struct reply *reply, const struct destination *destination)
{
	const struct view *view = reply->view;
	struct route route;

	vec_each(area, &view->ospf->areas) {
		internal_router_route(view->ospf->routing, destination, *area, &route);
		if (route.type == PATH_NONE)
			continue;

		uint8_t flags = route_router_flags(&route);
		const char *kind = flags & ROUTER_BOUNDARY ? "asbr" : "abr";
		json_t *row = JSON_FIELDS(
			{ "destination", json_address(destination->address) },
			{ "kind", json_text((flags & ROUTER_BORDER) && (flags & ROUTER_BOUNDARY)
						    ? "abr+asbr"
						    : kind) },
			{ "hostname", json_hostname(view, destination->address) },
			{ "options", json_count(route_router_options(&route)) });

		reply_row(reply, 1ULL << 40 | destination->address, (*area)->params.id,
			  add_route_fields(view, &route, row));
	}
}

static void add_entries(struct reply *reply, const struct destination *destination)
{
	struct prefix prefix = destination_prefix(destination);
	struct route route;

	if (destination->length == ROUTER_DESTINATION)
		add_router_entries(reply, destination);
	else if (ospf_route_for(reply->view, prefix, &route))
		reply_row(reply, order_of(prefix), 0,
			  add_route_fields(reply->view, &route,
					   JSON_FIELDS({ "destination", json_prefix(prefix) },
						       { "kind", json_text("network") })));
}

static bool add_table(struct reply *reply)
{
	return walk_destinations(reply, add_entries);
}

void show_ospf_routes(struct reply *reply, const char *argument)
{
	(void)argument;
	reply_columns(reply, "destination kind hostname type area cost type2_cost next_hops "
			     "advertising_routers origin");
	reply->more = add_table;
}
