#include <net/if.h>
#include <string.h>

#include "base/map.h"
#include "config/checks.h"

static bool same_text(const char *a, const char *b)
{
	return a != NULL && b != NULL && strcmp(a, b) == 0;
}

static uint32_t line_of_address(const config_setting_t *setting, uint32_t place)
{
	const bool has_first = tree_member(setting, "address") != NULL;

	return tree_line(setting, place == 0 && has_first ? "address" : "addresses");
}

/*
 * Subnets may overlap, and the longest match decides. Unnumbered interfaces borrow an address, so
 * only they may repeat one. `owners` has the place of each address's interface, plus one.
 */
static void check_addresses(const struct config *config, const struct interface_config *interface,
			    const config_setting_t *setting, struct map *owners,
			    struct faults *faults)
{
	for (uint32_t i = 0; i <= interface->addresses.count; i++) {
		const struct prefix address = interface_address_at(interface, i);
		const bool is_borrowed =
			i == 0 && interface->device != NULL && address.length == 32;
		const struct map_key key = { address.address,
					     is_borrowed ? interface->place + 1 : 0, 0 };
		const struct map_key borrowed = { address.address, interface->place + 1, 0 };

		if (address.length == 0)
			continue;

		const uint32_t owner = GREATER(map_get(owners, key), map_get(owners, borrowed));
		const char *name = owner != 0 ? config->interfaces.items[owner - 1].name : NULL;

		if (owner != 0)
			fault_at(faults, line_of_address(setting, i),
				 "duplicate address \"%s\": interface \"%s\" has it already",
				 ADDRESS_TEXT(address.address), name != NULL ? name : "?");
		else
			map_put(owners, key, interface->place + 1);
	}
}

static void check_kernel_entry(const struct interface_config *entry,
			       const config_setting_t *setting, struct faults *faults)
{
	static const char *const keys_of_linux[] = { "addresses", "arp", "mac", "mtu", "vlan" };

	for (size_t i = 0; i < COUNT_OF(keys_of_linux); i++)
		if (tree_member(setting, keys_of_linux[i]) != NULL)
			fault_at(faults, tree_line(setting, keys_of_linux[i]),
				 "%s: a kernel interface has what Linux gives it; set this with "
				 "ip(8), and remove it here",
				 keys_of_linux[i]);
	if (interface_is_pattern(entry) && tree_member(setting, "address") != NULL)
		fault_at(faults, tree_line(setting, "address"),
			 "address: each interface of a pattern has its own, from Linux; remove "
			 "this");
	if (strpbrk(entry->device, " /:") != NULL ||
	    (!interface_is_pattern(entry) && strlen(entry->device) >= IF_NAMESIZE))
		fault_at(faults, tree_line(setting, "device"),
			 "device: \"%s\" cannot be the name of a Linux interface, which driver "
			 "\"kernel\" needs",
			 entry->device);
}

static void check_bypass_entry(const struct interface_config *entry,
			       const config_setting_t *setting, struct faults *faults)
{
	if (entry->device != NULL && device_may_be_linux(entry->device) &&
	    strpbrk(entry->device, "*?[") != NULL)
		fault_at(faults, tree_line(setting, "device"),
			 "device: the pattern \"%s\" needs driver = \"kernel\"", entry->device);
	else if (tree_member(setting, "address") == NULL && entry->address.length == 0 &&
		 !tree_is_in_doubt(setting, "address") && !tree_is_in_doubt(setting, "addresses") &&
		 tree_item(setting, "addresses", 0) == NULL && !tree_is_in_doubt(setting, "driver"))
		fault_at(faults, tree_line(setting, "address"), "the key \"address\" is missing");
}

static void check_sharing(const struct interface_config *interface,
			  const struct interface_config *other, const char *other_name,
			  const config_setting_t *setting, struct faults *faults)
{
	if (interface->vlan == other->vlan && !tree_is_in_doubt(setting, "vlan"))
		fault_at(
			faults, tree_line(setting, interface->vlan != 0 ? "vlan" : "device"),
			"duplicate device \"%s\": interface \"%s\" has it already; interfaces that "
			"share one need different values of vlan",
			interface->device, other_name);
	else if (interface->driver != other->driver ||
		 strcmp(strchrnul(interface->device, ','), strchrnul(other->device, ',')) != 0)
		fault_at(faults, tree_line(setting, "device"),
			 "device \"%s\" has another driver or other arguments in interface \"%s\"; "
			 "make them the same",
			 interface->device, other_name);
}

static void check_device(const struct interface_config *interface, const config_setting_t *setting,
			 struct faults *faults)
{
	static const char *const link_keys[] = { "arp", "vlan", "driver" };

	for (size_t i = 0; interface->ospf.loopback && i < COUNT_OF(link_keys); i++)
		if (tree_member(setting, link_keys[i]) != NULL)
			fault_at(
				faults, tree_line(setting, link_keys[i]),
				"%s: an interface without a device is a loopback; add a device, or "
				"remove this",
				link_keys[i]);
	if (!interface_is_kernel(interface))
		check_bypass_entry(interface, setting, faults);
	else if (interface->device != NULL)
		check_kernel_entry(interface, setting, faults);
	if (interface->device != NULL && interface->driver == DRIVER_AF_XDP &&
	    !device_may_be_linux(interface->device))
		fault_at(faults, tree_line(setting, "driver"),
			 "driver: \"%s\" is no Linux interface, and has its own; remove this",
			 interface->device);
	if (interface->port == MAX_PORTS)
		fault_at(faults, tree_line(setting, "device"),
			 "one device too many: the limit is %d", MAX_PORTS);
}

static void check_against_earlier(const struct config *config,
				  const struct interface_config *interface,
				  const config_setting_t *setting, struct faults *faults)
{
	for (const struct interface_config *other = config->interfaces.items; other < interface;
	     other++) {
		const char *name = other->name != NULL ? other->name : "?";

		if (same_text(interface->name, other->name))
			fault_at(faults, tree_line(setting, "name"),
				 "duplicate interface name \"%s\"", name);
		if (interface->port != NO_PORT && interface->port == other->port)
			check_sharing(interface, other, name, setting, faults);
		else if (same_text(interface->device, other->device))
			fault_at(faults, tree_line(setting, "device"),
				 "duplicate device \"%s\": interface \"%s\" has it already",
				 interface->device, name);
	}
}

static void check_arp(const struct interface_config *interface, const config_setting_t *setting,
		      struct faults *faults)
{
	for (uint32_t i = 0; i < interface->arp.count; i++) {
		ipv4_t address = interface->arp.items[i].address;
		uint32_t line = tree_line(tree_item(setting, "arp", i), "address");

		if (address != 0 && interface_has_address(interface, address))
			fault_at(faults, line, "arp: \"%s\" is the interface's own address",
				 ADDRESS_TEXT(address));
		if (address != 0 && interface->address.length > 0 &&
		    prefix_is_broadcast(interface->address, address))
			fault_at(faults, line, "arp: \"%s\" is a broadcast address of the subnet",
				 ADDRESS_TEXT(address));
		for (uint32_t earlier = 0; address != 0 && earlier < i; earlier++)
			if (interface->arp.items[earlier].address == address)
				fault_at(faults, line, "duplicate ARP entry for \"%s\"",
					 ADDRESS_TEXT(address));
	}
}

void check_interfaces(const struct config *config, const config_setting_t *root,
		      struct faults *faults)
{
	const config_setting_t *list = tree_member(root, "interfaces");
	struct map owners = { 0 };
	uint32_t further_count = 0;

	if (!tree_is_in_doubt(root, "interfaces") &&
	    (list == NULL || config_setting_length(list) == 0))
		fault_at(faults, tree_line(root, "interfaces"),
			 "there are no interfaces; add interfaces = ( { name = ...; address = ...; "
			 "} );");
	for (uint32_t i = 0; i < config->interfaces.count; i++) {
		const struct interface_config *interface = &config->interfaces.items[i];
		const config_setting_t *setting = tree_item(root, "interfaces", i);

		if (!config_setting_is_group(setting))
			continue;
		further_count += interface->addresses.count;
		check_against_earlier(config, interface, setting, faults);
		check_addresses(config, interface, setting, &owners, faults);
		check_arp(interface, setting, faults);
		check_device(interface, setting, faults);
	}
	map_free(&owners);
	if (further_count > MAX_FURTHER_ADDRESSES)
		fault_at(
			faults, tree_line(root, "interfaces"),
			"there are %u addresses beyond each interface's first, and the limit is %d",
			further_count, MAX_FURTHER_ADDRESSES);
}
