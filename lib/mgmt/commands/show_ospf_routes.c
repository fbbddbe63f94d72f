/* OSPF's routing table (RFC 2328 11). */
#include "mgmt/commands.h"
#include "mgmt/route_json.h"
#include "ospf/routing/internal.h"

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
		reply_row(reply, route_order(prefix), 0,
			  json_add_route(reply->view, &route,
					 JSON_FIELDS({ "destination", json_prefix(prefix) },
						     { "kind", json_text("network") })));
}

static bool add_table(struct reply *reply)
{
	const struct routing *routing = reply->view->ospf->routing;

	for (int count = 0; count < ROUTE_ROWS_PER_SLICE; count++) {
		if (++reply->cursor >= routing->destinations.end)
			return false;
		if (destination_at(routing, reply->cursor)->sources != 0)
			add_entries(reply, destination_at(routing, reply->cursor));
	}
	return true;
}

void show_ospf_routes(struct reply *reply)
{
	reply_columns(reply, "destination kind hostname type area cost type2_cost next_hops "
			     "advertising_routers origin");
	reply->more = add_table;
}
