#include <string.h>

#include "config/checks.h"

static bool same_text(const char *a, const char *b)
{
	return a != NULL && b != NULL && strcmp(a, b) == 0;
}

static bool addresses_clash(const struct interface_config *a, const struct interface_config *b)
{
	if (a->address.length == 0 || b->address.length == 0)
		return false;

	bool a_has_subnet = a->device != NULL && a->address.length < 32;
	bool b_has_subnet = b->device != NULL && b->address.length < 32;

	if (a_has_subnet && b_has_subnet)
		return prefix_covers(a->address, b->address) ||
		       prefix_covers(b->address, a->address);
	/* Unnumbered interfaces borrow an address, so only they may repeat one. */
	return a->address.address == b->address.address && (a->device == NULL || a_has_subnet) &&
	       (b->device == NULL || b_has_subnet);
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
	if (interface->device != NULL && interface->driver != DRIVER_AF_PACKET &&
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
		if (addresses_clash(interface, other))
			fault_at(faults, tree_line(setting, "address"),
				 "address \"%s\" overlaps \"%s\" of interface \"%s\"",
				 PREFIX_TEXT(interface->address), PREFIX_TEXT(other->address),
				 name);
	}
}

static void check_arp(const struct interface_config *interface, const config_setting_t *setting,
		      struct faults *faults)
{
	for (uint32_t i = 0; i < interface->arp.count; i++) {
		ipv4_t address = interface->arp.items[i].address;
		uint32_t line = tree_line(tree_item(setting, "arp", i), "address");

		if (address != 0 && address == interface->address.address)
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

	if (!tree_is_in_doubt(root, "interfaces") &&
	    (list == NULL || config_setting_length(list) == 0))
		fault_at(faults, tree_line(root, "interfaces"),
			 "there are no interfaces; add interfaces = ( { name = ...; address = ...; "
			 "} );");
	for (uint32_t i = 0; i < config->interfaces.count; i++) {
		const struct interface_config *interface = &config->interfaces.items[i];
		const config_setting_t *setting = tree_item(root, "interfaces", i);

		check_against_earlier(config, interface, setting, faults);
		check_arp(interface, setting, faults);
		check_device(interface, setting, faults);
	}
}
