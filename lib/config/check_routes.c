#include <fnmatch.h>
#include <string.h>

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
	if (interface->ospf.loopback || interface->name == NULL)
		return false;
	if (route->interface_name != NULL && interface_is_pattern(interface))
		return fnmatch(interface->device, route->interface_name, 0) == 0;
	if (route->interface_name != NULL)
		return strcmp(interface->name, route->interface_name) == 0;
	if (interface_is_kernel(interface))
		return false;
	vec_each(address, &interface->addresses)
		if (prefix_contains(*address, route->via))
			return true;
	/* An address that was faulty has length 0, and so raises no second fault here. */
	return prefix_contains(interface->address, route->via) || is_peer(interface, route->via);
}

static bool is_own_or_broadcast(const struct static_route_config *route,
				const struct interface_config *interface, struct prefix own)
{
	return route->via != 0 && !interface_is_kernel(interface) &&
	       (own.address == route->via ||
		(leaves_by(route, interface) && prefix_is_broadcast(own, route->via)));
}

static void find_interface(const struct config *config, struct static_route_config *route,
			   const config_setting_t *setting, struct faults *faults)
{
	vec_each(interface, &config->interfaces) {
		bool is_barred = is_own_or_broadcast(route, interface, interface->address);

		vec_each(address, &interface->addresses)
			is_barred |= is_own_or_broadcast(route, interface, *address);
		if (is_barred) {
			fault_at(faults, tree_line(setting, "via"),
				 "via: \"%s\" is our own or a broadcast address",
				 ADDRESS_TEXT(route->via));
			return;
		}
	}
	if (route->is_recursive)
		return;
	vec_each(interface, &config->interfaces) {
		if (!leaves_by(route, interface))
			continue;
		route->interface = (uint32_t)(interface - config->interfaces.items);
		route->link =
			route->interface_name != NULL ? route->interface_name : interface->name;
		return;
	}
	if (route->interface_name != NULL)
		fault_at(faults, tree_line(setting, "interface"),
			 "interface: no interface with a device is named \"%s\"",
			 route->interface_name);
	else if (!config_has_kernel_interfaces(config))
		fault_at(faults, tree_line(setting, "via"),
			 "via: \"%s\" is in no interface's subnet; add interface = \"NAME\" if it "
			 "is on a link all the same, or else recursive = true",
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

	route->interface = NO_INTERFACE;
	if (route->blackhole && has_next_hop)
		fault_at(faults, tree_line(setting, "blackhole"),
			 "a blackhole route has no via and no interface; remove one or the other");
	else if (!route->blackhole && !has_next_hop && !is_in_doubt)
		fault_at(faults, tree_line(setting, "prefix"),
			 "the route needs via, interface or blackhole = true");
	else if (route->is_recursive && (route->blackhole || route->interface_name != NULL))
		fault_at(faults, tree_line(setting, "recursive"),
			 "a recursive route has only a via; remove %s, or recursive",
			 route->blackhole ? "blackhole" : "interface");
	else if (route->via != 0 || route->interface_name != NULL)
		find_interface(config, route, setting, faults);
}

static bool have_same_gateway(const struct static_route_config *a,
			      const struct static_route_config *b)
{
	return a->via == b->via &&
	       (a->link == NULL || b->link == NULL ? a->link == b->link
						   : strcmp(a->link, b->link) == 0);
}

/* Routes of one prefix and preference act as one. Returns why these two cannot, or NULL. */
static const char *clash_between(const struct static_route_config *a,
				 const struct static_route_config *b)
{
	if (a->blackhole || b->blackhole)
		return "a blackhole cannot share traffic, so give one a higher preference";
	if (have_same_gateway(a, b))
		return "it has the same gateway and preference as another";
	if (a->via == 0 || b->via == 0)
		return "only routes with a via can share traffic, so give one a higher preference";
	if (a->tag != b->tag ||
	    (a->has_ospf && b->has_ospf &&
	     external_params_digest(&a->ospf) != external_params_digest(&b->ospf)))
		return "routes of equal preference are announced as one, so their tags and ospf "
		       "groups must agree";
	return NULL;
}

/* Puts the route at the end of its prefix's list. */
static void chain(struct config *config, uint32_t place, const config_setting_t *setting,
		  struct faults *faults)
{
	struct static_route_config *routes = config->static_routes.items, *route = &routes[place];
	uint32_t *first = map_place(&config->static_prefixes, prefix_key(route->prefix));

	if (*first == 0) {
		*first = place + 1;
		return;
	}
	for (uint32_t at = *first - 1, count = 1;; at = routes[at].next, count++) {
		const char *clash = routes[at].preference == route->preference
					    ? clash_between(&routes[at], route)
					    : NULL;

		if (clash != NULL)
			fault_at(faults, tree_line(setting, "prefix"),
				 "duplicate static route \"%s\": %s", PREFIX_TEXT(route->prefix),
				 clash);
		else if (count == MAX_STATICS_PER_PREFIX)
			fault_at(faults, tree_line(setting, "prefix"),
				 "\"%s\" has more than %d static routes",
				 PREFIX_TEXT(route->prefix), MAX_STATICS_PER_PREFIX);
		else if (routes[at].next == 0)
			routes[at].next = place;
		else
			continue;
		return;
	}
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
	uint32_t announced = 0;

	for (uint32_t i = 0; i < config->static_routes.count; i++) {
		struct static_route_config *route = &config->static_routes.items[i];
		const config_setting_t *setting = tree_item(root, "static_routes", i);

		if (!config_setting_is_group(setting))
			continue;
		check_route(config, route, setting, faults);
		announced += route->has_ospf;
		if (has_prefix(route, setting))
			chain(config, i, setting, faults);
	}
	if (config->static_routes.count > config->route_limit)
		fault_at(faults, tree_line(root, "static_routes"),
			 "there are %u static routes, and limits.routes is %u; raise it",
			 config->static_routes.count, config->route_limit);
	if (announced > config->ospf.lsa_limit)
		fault_at(faults, tree_line(root, "static_routes"),
			 "%u routes are announced, and limits.lsas is %u; raise it", announced,
			 config->ospf.lsa_limit);
}
