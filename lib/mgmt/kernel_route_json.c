/* Imported routes, as the commands show them. */
#include "linux/routes/kernel_routes.h"
#include "mgmt/route_json.h"
#include "policy/protocols.h"

/* As Linux has them. */
static json_t *json_gateways(const struct origins *origins, const struct origin *origin)
{
	json_t *list = json_array();
	struct kernel_hops hops;

	origins_hops(origins, origin, &hops);
	for (uint32_t i = 0; i < hops.count; i++) {
		const struct mirrored *link =
			mirror_find(&origins->mirror.links, hops.list[i].ifindex);

		json_array_append_new(
			list, JSON_FIELDS({ "via", json_address_or_null(hops.list[i].gateway) },
					  { "interface",
					    link != NULL ? json_text(link->name) : json_null() }));
	}
	return list;
}

json_t *json_kernel_route(const struct view *view, const struct rib_route *route)
{
	const struct origins *origins = &view->kernel_routes->import.origins;
	const struct origin *origin = origin_at(origins, origin_of(origins, route));
	const bool is_foreign = rib_is_foreign(view->rib, route);

	return JSON_FIELDS(
		{ "prefix", json_prefix(rib_prefix(route)) }, { "type", json_text("kernel") },
		{ "cost", json_count(origin->metric) }, { "type2_cost", json_null() },
		{ "next_hops", is_foreign ? json_gateways(origins, origin)
					  : json_hops(view, *rib_hops(view->rib, route)) },
		{ "area", json_null() },
		{ "blackhole",
		  json_boolean(rib_group_of(view->rib, route)->kind == RIB_BLACKHOLE) },
		{ "installed", json_boolean(route->is_best && !route->is_waiting) },
		{ "preference", json_count(route->preference) },
		{ "protocol", json_text(ROUTE_PROTOCOL_TEXT(origin->protocol)) },
		{ "gateways", json_gateways(origins, origin) },
		{ "foreign", json_boolean(is_foreign) });
}
