#include <string.h>

#include "base/map.h"
#include "config/checks.h"

static bool is_peer(const struct interface_config *interface, ipv4_t address)
{
	vec_each(neighbor, &interface->ospf.neighbors)
		if (neighbor->address == address)
			return true;
	return false;
}

static bool leaves_by(const struct static_route_config *route,
		      const struct interface_config *interface)
{
	if (interface->ospf.loopback)
		return false;
	if (route->interface_name != NULL)
		return interface->name != NULL &&
		       strcmp(interface->name, route->interface_name) == 0;
	/* An address that was faulty has length 0, and so raises no second fault here. */
	return prefix_contains(interface->address, route->via) || is_peer(interface, route->via);
}

static void find_interface(const struct config *config, struct static_route_config *route,
			   const config_setting_t *setting, struct faults *faults)
{
	vec_each(interface, &config->interfaces) {
		if (route->via != 0 && (interface->address.address == route->via ||
					(leaves_by(route, interface) &&
					 prefix_is_broadcast(interface->address, route->via)))) {
			fault_at(faults, tree_line(setting, "via"),
				 "via: \"%s\" is our own or a broadcast address",
				 ADDRESS_TEXT(route->via));
			return;
		}
	}
	for (route->interface = 0; route->interface < config->interfaces.count; route->interface++)
		if (leaves_by(route, &config->interfaces.items[route->interface]))
			return;
	if (route->interface_name != NULL)
		fault_at(faults, tree_line(setting, "interface"),
			 "interface: no interface with a device is named \"%s\"",
			 route->interface_name);
	else
		fault_at(faults, tree_line(setting, "via"),
			 "via: \"%s\" is in no interface's subnet; add interface = \"NAME\" if it "
			 "is on a link all the same",
			 ADDRESS_TEXT(route->via));
}

static void check_route(const struct config *config, struct static_route_config *route,
			const config_setting_t *setting, struct faults *faults)
{
	bool has_next_hop =
		tree_member(setting, "via") != NULL || tree_member(setting, "interface") != NULL;
	bool is_in_doubt = tree_is_in_doubt(setting, "via") ||
			   tree_is_in_doubt(setting, "interface") ||
			   tree_is_in_doubt(setting, "blackhole");

	if (route->blackhole && has_next_hop)
		fault_at(faults, tree_line(setting, "blackhole"),
			 "a blackhole route has no via and no interface; remove one or the other");
	else if (!route->blackhole && !has_next_hop && !is_in_doubt)
		fault_at(faults, tree_line(setting, "prefix"),
			 "the route needs via, interface or blackhole = true");
	else if (route->via != 0 || route->interface_name != NULL)
		find_interface(config, route, setting, faults);
}

/* A faulty prefix is left as zeroes, which is also how the default route reads. */
static bool has_prefix(const struct static_route_config *route, const config_setting_t *setting)
{
	const config_setting_t *prefix = tree_member(setting, "prefix");
	const char *text = prefix != NULL ? config_setting_get_string(prefix) : NULL;

	return route->prefix.length > 0 || (text != NULL && strstr(text, "0.0.0.0/0") != NULL);
}

void check_static_routes(struct config *config, const config_setting_t *root, struct faults *faults)
{
	struct map seen = { 0 };
	uint32_t announced = 0;

	for (uint32_t i = 0; i < config->static_routes.count; i++) {
		struct static_route_config *route = &config->static_routes.items[i];
		const config_setting_t *setting = tree_item(root, "static_routes", i);
		struct map_key key = prefix_key(route->prefix);

		if (!config_setting_is_group(setting))
			continue;
		check_route(config, route, setting, faults);
		announced += route->has_ospf;
		if (!has_prefix(route, setting))
			continue;
		if (map_get(&seen, key) != 0)
			fault_at(faults, tree_line(setting, "prefix"),
				 "duplicate static route \"%s\"", PREFIX_TEXT(route->prefix));
		map_put(&seen, key, 1);
	}
	map_free(&seen);
	if (config->static_routes.count > config->route_limit)
		fault_at(faults, tree_line(root, "static_routes"),
			 "there are %u static routes, and limits.routes is %u; raise it",
			 config->static_routes.count, config->route_limit);
	if (announced > config->ospf.lsa_limit)
		fault_at(faults, tree_line(root, "static_routes"),
			 "%u routes are announced, and limits.lsas is %u; raise it", announced,
			 config->ospf.lsa_limit);
}
