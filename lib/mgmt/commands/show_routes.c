/* The routes in use, and OSPF's routing table (RFC 2328 11). */
#include "mgmt/commands.h"
#include "mgmt/route_json.h"
#include "ospf/routing/internal.h"

#define ROUTES_PER_SLICE 64

static uint64_t order_of(struct prefix prefix)
{
	return (uint64_t)prefix.address << 8 | prefix.length;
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
	struct prefix prefix = destination_prefix(destination);
	json_t *row = prefix.length != ROUTER_DESTINATION ? json_learned_route(reply->view, prefix)
							  : NULL;

	if (row != NULL)
		reply_row(reply, order_of(prefix), 0, row);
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
			reply_row(reply, order_of(local->prefix), 0,
				  json_local_route(reply->view, local));
	}
	return true;
}

void show_routes(struct reply *reply)
{
	uint32_t address = 0;
	struct prefix prefix;
	json_t *row;

	if (!argument_address(reply, "ADDRESS", &address))
		return;
	reply_columns(reply, ROUTE_COLUMNS);
	if (argument_text(reply, "ADDRESS") == NULL)
		reply->more = add_local_routes;
	else if ((row = json_longest_match(reply->view, address, &prefix)) != NULL)
		reply_row(reply, 0, 0, row);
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
			  json_add_route(view, &route, row));
	}
}

static void add_entries(struct reply *reply, const struct destination *destination)
{
	struct prefix prefix = destination_prefix(destination);
	struct route route;

	if (destination->length == ROUTER_DESTINATION)
		add_router_entries(reply, destination);
	else if (view_ospf_route(reply->view, prefix, &route))
		reply_row(reply, order_of(prefix), 0,
			  json_add_route(reply->view, &route,
					 JSON_FIELDS({ "destination", json_prefix(prefix) },
						     { "kind", json_text("network") })));
}

static bool add_table(struct reply *reply)
{
	return walk_destinations(reply, add_entries);
}

void show_ospf_routes(struct reply *reply)
{
	reply_columns(reply, "destination kind hostname type area cost type2_cost next_hops "
			     "advertising_routers origin");
	reply->more = add_table;
}
