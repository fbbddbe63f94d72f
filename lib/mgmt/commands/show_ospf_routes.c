/* OSPF's routing table (RFC 2328 11). */
#include "mgmt/commands.h"
#include "mgmt/route_json.h"

static void add_router_entry(struct reply *reply, const struct ospf_router_route *entry)
{
	const char *kind = entry->is_asbr ? "asbr" : "abr";
	json_t *row = JSON_FIELDS(
		{ "destination", json_address(entry->router_id) },
		{ "kind", json_text(entry->is_abr && entry->is_asbr ? "abr+asbr" : kind) },
		{ "hostname", json_hostname(reply->view, entry->router_id) },
		{ "options", json_count(entry->options) });

	reply_row(reply, 1ULL << 40 | entry->router_id, entry->route.scope.area_id,
		  json_add_route(reply->view, &entry->route, row));
}

static void add_entries(struct reply *reply, uint32_t place)
{
	const struct ospf *ospf = reply->view->ospf;
	struct ospf_router_route entry;
	struct ospf_route route;
	struct prefix prefix;

	for (uint32_t cursor = 0; ospf_next_router_route(ospf, place, &cursor, &entry);)
		add_router_entry(reply, &entry);
	if (ospf_network_at(ospf, place, &prefix) && ospf_find_route(ospf, prefix, &route))
		reply_row(reply, route_order(prefix), 0,
			  json_add_route(reply->view, &route,
					 JSON_FIELDS({ "destination", json_prefix(prefix) },
						     { "kind", json_text("network") })));
}

static bool add_table(struct reply *reply)
{
	for (int count = 0; count < ROUTE_ROWS_PER_SLICE; count++) {
		if (++reply->cursor >= ospf_table_end(reply->view->ospf))
			return false;
		add_entries(reply, reply->cursor);
	}
	return true;
}

void show_ospf_routes(struct reply *reply)
{
	reply_columns(reply, "destination kind hostname type area cost type2_cost next_hops "
			     "advertising_routers origin");
	reply->more = add_table;
}
