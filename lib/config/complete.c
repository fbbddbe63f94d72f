#include "config/complete.h"

#include <unistd.h>

#include "base/text.h"
#include "config/keys.h"

static void complete_timing(struct timing_params *timing, bool is_slow_network)
{
	if (timing->hello_interval == 0)
		timing->hello_interval = is_slow_network ? 30 : USUAL_HELLO_INTERVAL;
	if (timing->dead_interval == 0)
		timing->dead_interval = is_slow_network ? 120 : USUAL_DEAD_INTERVAL;
}

/* Without `address`, the first of `addresses` takes its place. */
static void complete_addresses(struct interface_config *interface, const config_setting_t *setting)
{
	struct prefix *further = interface->addresses.items;

	if (tree_member(setting, "address") == NULL && interface->addresses.count > 0) {
		interface->address = further[0];
		memmove(further, further + 1, --interface->addresses.count * sizeof(*further));
	}
	interface->ospf.address = interface->address;
	interface->ospf.further_addresses.items = further;
	interface->ospf.further_addresses.count = interface->addresses.count;
}

static void complete_interface(struct interface_config *interface, uint32_t index,
			       const config_setting_t *setting)
{
	const config_setting_t *group = tree_member(setting, "ospf");
	struct interface_params *ospf = &interface->ospf;

	ospf->name = interface->name;
	ospf->index = interface_is_kernel(interface) ? NO_INTERFACE : index;
	interface->place = index;
	interface->has_network = tree_member(group, "network") != NULL;
	complete_addresses(interface, setting);
	ospf->loopback =
		tree_member(setting, "device") == NULL && !tree_is_in_doubt(setting, "device");
	if (!interface->has_network && interface->address.length == 32 && !ospf->loopback)
		ospf->network = NETWORK_POINT_TO_POINT;
	complete_timing(&ospf->timing, ospf->network == NETWORK_NBMA ||
					       ospf->network == NETWORK_POINT_TO_MULTIPOINT);
}

static uint32_t find_port(struct config *config, const struct interface_config *interface)
{
	if (interface->device == NULL || interface_is_kernel(interface))
		return NO_PORT;
	for (const struct interface_config *other = config->interfaces.items; other < interface;
	     other++)
		if (other->port != NO_PORT && device_names_match(other->device, interface->device))
			return other->port;
	return config->port_count++;
}

void config_complete(struct config *config, const config_setting_t *root)
{
	char hostname[HOSTNAME_SIZE] = "";

	for (uint32_t i = 0; i < config->interfaces.count; i++)
		complete_interface(&config->interfaces.items[i], i,
				   tree_item(root, "interfaces", i));
	vec_each(interface, &config->interfaces) {
		interface->port = find_port(config, interface);
		if (!interface_is_kernel(interface))
			config->by_index[interface->ospf.index] = interface;
	}
	vec_each(area, &config->ospf.areas)
		vec_each(link, &area->virtual_links)
			complete_timing(&link->timing, false);

	config->has_router_id = config->ospf.router_id != 0;
	if (!config->has_router_id)
		config->ospf.router_id = config_choose_router_id(config);
	if (config->hostname == NULL) {
		gethostname(hostname, sizeof(hostname) - 1);
		config->hostname = memory_copy(text_make_printable(hostname), sizeof(hostname));
	}
	config->ospf.hostname = config->hostname;
	if (config->block_limit == 0)
		config->block_limit = config->route_limit;
	if (tree_member(tree_member(root, "dataplane"), "control_cpu") == NULL)
		config->eal.control_cpu = CPU_ANY;
}
