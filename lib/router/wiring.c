#include "router/wiring.h"

#include "base/log.h"
#include "dataplane/ports.h"
#include "ip/arp.h"
#include "rib/configured.h"
#include "router/kernel_matching.h"

void wiring_describe_device(const struct config *config, uint32_t port, struct device *device)
{
	*device = (struct device){ .workers = eal_worker_count(&config->eal),
				   .shields_kernel = config->host_interface != NULL,
				   .is_optional = true };
	vec_each(interface, &config->interfaces) {
		if (interface->port != port)
			continue;
		device->mtu = GREATER(device->mtu, interface->mtu);
		device->is_optional &= interface->is_optional;
		if (device->name[0] != '\0')
			continue;
		snprintf(device->owner, sizeof(device->owner), "%s", interface->name);
		snprintf(device->name, sizeof(device->name), "%s", interface->device);
		device->driver = interface->driver;
		device->wanted_mac = interface->mac;
	}
}

/* No more than Linux lets through. With too little of that the link counts as down. */
static uint32_t mtu_within(uint32_t configured, uint32_t linux_mtu)
{
	const uint32_t wanted = configured != 0 ? configured : DEFAULT_MTU;

	return linux_mtu != 0 ? LESSER(wanted, GREATER(linux_mtu, SMALLEST_LINK_MTU)) : wanted;
}

/* Buffers are sized as a device opens, so a larger MTU needs it opened anew. */
static uint32_t port_serving(const struct devices *devices, const struct device *wanted)
{
	for (uint32_t port = 0; port < MAX_PORTS; port++) {
		const struct device *device = &devices->slots[port].device;

		if (devices_is_in_use(devices, port) && strcmp(device->name, wanted->name) == 0 &&
		    device->driver == wanted->driver &&
		    wanted->mtu <=
			    GREATER(device->mtu, mtu_within(0, devices->slots[port].linux_mtu)))
			return port;
	}
	return NO_PORT;
}

static bool plan_port(const struct forwarder *forwarder, struct device *wanted,
		      struct wiring_plan *plan, uint32_t *port)
{
	const struct devices *devices = &forwarder->devices;

	*port = port_serving(devices, wanted);
	if (*port != NO_PORT) {
		plan->kept_ports |= 1U << *port;
		return true;
	}
	if (forwarder->dataplane != NULL && device_is_pci_address(wanted->name))
		return device_failure(wanted,
				      "adding a PCI device, or raising its MTU, needs a restart");
	for (*port = 0; *port < MAX_PORTS; ++*port) {
		if (devices->slots[*port].state != SLOT_FREE || (plan->new_ports >> *port & 1))
			continue;
		plan->new_ports |= 1U << *port;
		plan->devices[*port] = *wanted;
		if (device_prepare(&plan->devices[*port], &plan->needs))
			return true;
		plan->devices[*port].is_absent = true;
		return forwarder->is_resuming;
	}
	return device_failure(wanted,
			      "all %d ports are in use; remove a device in a reload of its own",
			      MAX_PORTS);
}

/* A kernel interface stays the same whatever Linux does with its name and its addresses. */
bool wiring_is_same_link(const struct interface_config *a, const struct interface_config *b)
{
	if (a == NULL || b == NULL || interface_is_kernel(a) != interface_is_kernel(b))
		return false;
	if (interface_is_kernel(a))
		return a->serial == b->serial &&
		       (a->serial != 0 || strcmp(a->device, b->device) == 0);
	return a->port == b->port && a->vlan == b->vlan && prefix_equal(a->address, b->address);
}

bool wiring_keeps(const struct config *old, const struct config *new, uint32_t index)
{
	return wiring_is_same_link(old->by_index[index], new->by_index[index]);
}

/* Routes through a removed interface last a moment, so its number is used again late. */
uint32_t wiring_free_index(const struct interface_table *table,
			   struct interface_config *const *previous, const struct config *config)
{
	for (uint32_t tried = 0;; tried++) {
		uint32_t index = (table->next_index + tried) % MAX_INTERFACES;

		if (config->by_index[index] == NULL &&
		    (previous[index] == NULL || tried >= MAX_INTERFACES))
			return index;
	}
}

/* Kernel interfaces get their numbers as they are matched. */
static void number_interfaces(const struct forwarder *forwarder, struct config *config)
{
	memset(config->by_index, 0, sizeof(config->by_index));
	vec_each(interface, &config->interfaces) {
		interface->ospf.index = NO_INTERFACE;
		vec_each(old, &forwarder->config->interfaces)
			if (!interface_is_kernel(old) && wiring_is_same_link(old, interface))
				config->by_index[interface->ospf.index = old->ospf.index] =
					interface;
	}
	vec_each(interface, &config->interfaces) {
		if (interface->ospf.index != NO_INTERFACE || interface_is_kernel(interface))
			continue;
		interface->ospf.index = wiring_free_index(forwarder->interfaces,
							  forwarder->config->by_index, config);
		config->by_index[interface->ospf.index] = interface;
	}
}

bool wiring_plan(struct forwarder *forwarder, struct config *config, struct wiring_plan *plan)
{
	uint32_t ports[MAX_PORTS] = { 0 };
	struct device wanted;
	bool ok = true;

	*plan = (struct wiring_plan){ .devices = memory_zeroed(MAX_PORTS, sizeof(struct device)) };
	for (uint32_t i = 0; i < config->port_count; i++) {
		wiring_describe_device(config, i, &wanted);
		wanted.is_optional |= forwarder->is_resuming;
		ok &= plan_port(forwarder, &wanted, plan, &ports[i]);
	}
	if (!ok)
		return false;
	vec_each(interface, &config->interfaces) {
		uint32_t linux_mtu = 0;

		if (interface->port != NO_PORT) {
			interface->port = ports[interface->port];
			if (plan->kept_ports >> interface->port & 1)
				linux_mtu = forwarder->devices.slots[interface->port].linux_mtu;
		}
		interface->ospf.mtu = mtu_within(interface->mtu, linux_mtu);
	}
	number_interfaces(forwarder, config);
	return true;
}

void wiring_plan_free(struct wiring_plan *plan)
{
	vec_free(&plan->needs.pci_devices);
	free(plan->devices);
}

/* It is as connected as the subnet is. */
ipv4_t wiring_outside_peer(const struct interface_config *interface)
{
	const struct interface_params *ospf = &interface->ospf;
	const ipv4_t peer = ospf->neighbors.count > 0 ? ospf->neighbors.items[0].address : 0;

	return ospf->loopback || ospf->network != NETWORK_POINT_TO_POINT ||
			       prefix_contains(ospf->address, peer)
		       ? 0
		       : peer;
}

static bool has_arp_entry(const struct interface_config *interface, ipv4_t address)
{
	vec_each(entry, &interface->arp)
		if (entry->address == address)
			return true;
	return false;
}

static struct map peers_of(const struct interface_config *interface)
{
	const struct kernel_peers further = kernel_further_peers(interface);
	struct map peers = { 0 };

	if (wiring_outside_peer(interface) != 0)
		map_put(&peers, (struct map_key){ .a = wiring_outside_peer(interface) }, 1);
	vec_each(peer, &further)
		map_put(&peers, (struct map_key){ .a = *peer }, 1);
	return peers;
}

static bool change_peers(struct forwarder *forwarder, uint32_t index,
			 const struct interface_config *old, const struct interface_config *new)
{
	struct map had = peers_of(old), has = peers_of(new);
	bool ok = true;

	map_each(peer, &had)
		if (map_get(&has, peer->key) == 0)
			rib_remove_peer(forwarder->rib, index, peer->key.a);
	map_each(peer, &has)
		if (map_get(&had, peer->key) == 0)
			ok &= rib_add_peer(forwarder->rib, index, peer->key.a);
	map_free(&had);
	map_free(&has);
	return ok;
}

/* The ARP entries and the peers' routes, from one form of an interface to another. */
static bool change_entries(struct forwarder *forwarder, uint32_t index,
			   const struct interface_config *old, const struct interface_config *new)
{
	bool ok = true;

	vec_each(entry, &old->arp)
		if (!has_arp_entry(new, entry->address))
			arp_remove_static(&forwarder->stack,
					  (struct next_hop){ index, entry->address });
	vec_each(entry, &new->arp)
		ok = ok &&
		     (arp_add_static(&forwarder->stack, (struct next_hop){ index, entry->address },
				     entry->mac) ||
		      log_failure("interface %s: the ARP table is full", new->name));
	return change_peers(forwarder, index, old, new) && ok;
}

/* New addresses come before old ones go, so that a subnet which both have keeps its route. */
static bool change_addresses(struct forwarder *forwarder, uint32_t index,
			     const struct interface_config *old, const struct interface_config *new)
{
	const bool announces = new->port != NO_PORT && forwarder->interfaces->at[index].is_up;
	struct map left = { 0 };
	bool ok = true;

	for (uint32_t i = 0; old->address.length > 0 && i <= old->addresses.count; i++)
		map_put(&left, prefix_key(interface_address_at(old, i)), 1);
	for (uint32_t i = 0; new->address.length > 0 && i <= new->addresses.count; i++) {
		const struct prefix address = interface_address_at(new, i);

		if (map_get(&left, prefix_key(address)) != 0) {
			map_remove(&left, prefix_key(address));
			continue;
		}
		ok &= rib_add_address(forwarder->rib, index, address);
		if (announces)
			arp_announce_address(&forwarder->stack, index, address.address);
	}
	map_each(gone, &left)
		rib_remove_address(forwarder->rib, index,
				   (struct prefix){ gone->key.a, gone->key.b });
	map_free(&left);
	return ok;
}

static const struct interface_config no_interface;

void wiring_remove(struct forwarder *forwarder, const struct interface_config *interface)
{
	const uint32_t index = interface->ospf.index;

	change_entries(forwarder, index, interface, &no_interface);
	if (forwarder->interfaces->at[index].is_up)
		forwarder->hooks.on_link(forwarder->hooks.context, index, false);
	rib_remove_interface(forwarder->rib, index);
	if (forwarder->dataplane != NULL)
		port_detach_interface(forwarder->dataplane, index);
	interfaces_remove(forwarder->interfaces, index);
}

static void attach(struct forwarder *forwarder, const struct interface_config *interface)
{
	const uint32_t index = interface->ospf.index;

	interfaces_add(forwarder->interfaces, index, interface->address, interface->ospf.loopback);
	forwarder->interfaces->at[index].is_kernel = interface_is_kernel(interface);
	forwarder->interfaces->at[index].ifindex = interface->ifindex;
	if (forwarder->dataplane == NULL)
		return;
	port_attach_interface(forwarder->dataplane, index,
			      &(struct link_params){
				      .address = interface->address,
				      .mac = interface->mac,
				      .mtu = (uint16_t)interface->ospf.mtu,
				      .port = (uint16_t)interface->port,
				      .vlan = (uint16_t)interface->vlan,
				      .is_kernel = interface_is_kernel(interface),
			      });
}

static void set_mtu(struct forwarder *forwarder, const struct interface_config *interface)
{
	const uint32_t index = interface->ospf.index;

	forwarder->dataplane->interfaces[index].mtu = (uint16_t)interface->ospf.mtu;
	port_set_link(forwarder->dataplane, index, forwarder->interfaces->at[index].is_up);
}

bool wiring_set(struct forwarder *forwarder, const struct interface_config *old,
		const struct interface_config *interface)
{
	const uint32_t index = interface->ospf.index;
	struct net_interface *known = &forwarder->interfaces->at[index];

	if (old == NULL) {
		attach(forwarder, interface);
		old = &no_interface;
	}
	known->address = interface->address;
	snprintf(known->name, sizeof(known->name), "%s", interface->name);
	snprintf(known->entry, sizeof(known->entry), "%s",
		 interface->ospf.entry != NULL ? interface->ospf.entry : "");
	if (forwarder->dataplane != NULL) {
		set_mtu(forwarder, interface);
		ip_set_further_addresses(&forwarder->stack, index, interface->addresses.items,
					 interface->addresses.count);
		/* No worker reads a kernel interface's. */
		if (interface_is_kernel(interface))
			forwarder->dataplane->interfaces[index].address = interface->address;
	}

	const bool has_routes = change_addresses(forwarder, index, old, interface);

	return change_entries(forwarder, index, old, interface) && has_routes;
}

bool wiring_follow_mtu(struct forwarder *forwarder, uint32_t port)
{
	bool has_changed = false;

	vec_each(interface, &forwarder->config->interfaces) {
		const uint32_t mtu =
			mtu_within(interface->mtu, forwarder->devices.slots[port].linux_mtu);

		if (interface->port != port || mtu == interface->ospf.mtu)
			continue;
		log_line(LEVEL_INFO, "interface %s: MTU %u, following Linux", interface->name, mtu);
		interface->ospf.mtu = mtu;
		set_mtu(forwarder, interface);
		has_changed = true;
	}
	return has_changed;
}

static void admit(struct forwarder *forwarder, const struct interface_config *interface)
{
	const uint32_t index = interface->ospf.index;
	struct device *device = &forwarder->devices.slots[interface->port].device;
	struct mac mac = mac_is_zero(&interface->mac) ? device->mac : interface->mac;

	forwarder->dataplane->interfaces[index].mac = mac_pack(mac.bytes);
	device_admit(device, mac, (uint16_t)interface->vlan);
	if (forwarder->interfaces->at[index].is_up)
		arp_announce(&forwarder->stack, index);
}

void wiring_admit(struct forwarder *forwarder, uint32_t port)
{
	vec_each(interface, &forwarder->config->interfaces)
		if (interface->port == port)
			admit(forwarder, interface);
}

bool wiring_apply(struct forwarder *forwarder, const struct config *config,
		  const struct wiring_plan *plan)
{
	const struct config *old = forwarder->config;
	struct devices *devices = &forwarder->devices;
	bool ok = true;

	each_interface(interface, old)
		if (!wiring_keeps(old, config, interface->ospf.index))
			wiring_remove(forwarder, interface);
	each_bit(port, ~plan->kept_ports)
		if (devices_is_in_use(devices, port))
			devices_retire(devices, port);
	each_bit(port, plan->new_ports)
		devices_add(devices, port, &plan->devices[port]);
	if (forwarder->dataplane != NULL)
		devices_announce_uses(devices);
	forwarder->config = config;
	each_interface(interface, config) {
		const struct interface_config *before = old->by_index[interface->ospf.index];
		bool stays = wiring_keeps(old, config, interface->ospf.index);

		ok &= wiring_set(forwarder, stays ? before : NULL, interface);
		if (interface->port != NO_PORT &&
		    devices->slots[interface->port].state == SLOT_OPEN &&
		    (!stays || memcmp(&before->mac, &interface->mac, sizeof(struct mac)) != 0))
			admit(forwarder, interface);
	}
	return ok;
}
