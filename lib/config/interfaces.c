/* Questions about the file's entries, and about the interfaces in use. */
#include <string.h>

#include "config/config.h"

bool interface_has_address(const struct interface_config *interface, ipv4_t address)
{
	for (uint32_t i = 0; i <= interface->addresses.count; i++)
		if (interface_address_at(interface, i).address == address)
			return true;
	return false;
}

bool interface_is_pattern(const struct interface_config *entry)
{
	return interface_is_kernel(entry) && entry->device != NULL &&
	       strpbrk(entry->device, "*?[") != NULL;
}

static bool has_entry(const struct config *config, bool is_kernel)
{
	vec_each(entry, &config->interfaces)
		if (interface_is_kernel(entry) == is_kernel)
			return true;
	return false;
}

bool config_has_kernel_interfaces(const struct config *config)
{
	return has_entry(config, true);
}

bool config_has_bypass_interfaces(const struct config *config)
{
	return has_entry(config, false);
}

router_id_t config_choose_router_id(const struct config *config)
{
	uint32_t highest = 0, highest_loopback = 0;

	each_interface(interface, config) {
		highest = GREATER(highest, interface->address.address);
		if (interface->ospf.loopback)
			highest_loopback = GREATER(highest_loopback, interface->address.address);
	}
	return highest_loopback != 0 ? highest_loopback : highest;
}

struct interface_config *config_interface_named(const struct config *config, const char *name)
{
	each_interface(interface, config)
		if (strcmp(interface->name, name) == 0)
			return interface;
	return NULL;
}

struct interface_config *config_next_interface(const struct config *config,
					       const struct interface_config *after)
{
	for (uint32_t index = after != NULL ? after->ospf.index + 1 : 0; index < MAX_INTERFACES;
	     index++)
		if (config->by_index[index] != NULL)
			return config->by_index[index];
	return NULL;
}
