#include "router/forwarder.h"

#include "base/clock.h"
#include "base/log.h"
#include "dataplane/ports.h"
#include "dataplane/vector.h"
#include "ip/arp.h"
#include "router/sizes.h"

#define PUNTS_PER_TURN 32

static struct device *device_of(struct forwarder *forwarder,
				const struct interface_config *interface)
{
	return &forwarder->devices.slots[interface->port].device;
}

static bool prepare_devices(struct forwarder *forwarder, struct eal_needs *needs)
{
	const struct config *config = forwarder->config;
	bool ok = true;

	vec_each(interface, &config->interfaces) {
		if (interface->port == NO_PORT)
			continue;

		struct device *device = device_of(forwarder, interface);

		device->mtu = GREATER(device->mtu, interface->mtu);
		if (device->name[0] != '\0')
			continue;
		snprintf(device->owner, sizeof(device->owner), "%s", interface->name);
		snprintf(device->name, sizeof(device->name), "%s", interface->device);
		device->driver = interface->driver;
		device->wanted_mac = interface->mac;
		device->workers = eal_worker_count(&config->eal);
	}
	for (uint32_t port = 0; port < config->port_count; port++)
		ok &= device_prepare(&forwarder->devices.slots[port].device, needs);
	return ok;
}

static bool start_dpdk(struct forwarder *forwarder)
{
	const struct config *config = forwarder->config;
	struct dataplane_params params = sizes_of_dataplane(config);
	struct eal_needs needs = { 0 };

	if (!vectors_are_available(config->vectors))
		return log_failure("this CPU has no %s; leave dataplane.vectors out",
				   vector_names[config->vectors]);

	bool ok = prepare_devices(forwarder, &needs);

	if (ok) {
		sizes_add_needs(config, &forwarder->devices, &needs);
		ok = eal_start(&config->eal, &needs);
	}
	vec_free(&needs.pci_devices);
	if (!ok)
		return false;
	if (sizes_create_pools(config, &forwarder->devices))
		forwarder->dataplane = dataplane_create(&params);
	ok = forwarder->dataplane != NULL;
	for (uint32_t port = 0; ok && port < config->port_count; port++)
		ok = port_prepare(forwarder->dataplane, port,
				  forwarder->devices.slots[port].device.mbufs);
	return ok || log_failure("DPDK has too little memory for the tables; lower limits");
}

static void on_open(void *context, uint32_t port)
{
	struct forwarder *forwarder = context;

	vec_each(interface, &forwarder->config->interfaces) {
		if (interface->port != port)
			continue;

		struct device *device = device_of(forwarder, interface);
		struct mac mac = mac_is_zero(&interface->mac) ? device->mac : interface->mac;

		forwarder->dataplane->interfaces[interface->ospf.index].mac = mac_pack(mac.bytes);
		device_admit(device, mac, (uint16_t)interface->vlan);
	}
}

static void on_port_link(void *context, uint32_t port, bool is_up)
{
	const struct forwarder *forwarder = context;

	vec_each(interface, &forwarder->config->interfaces)
		if (interface->port == port)
			forwarder->hooks.on_link(forwarder->hooks.context, interface->ospf.index,
						 is_up);
}

/* A point-to-point peer outside the subnet is as connected as the subnet is. */
static bool add_peer_route(struct forwarder *forwarder, const struct interface_params *ospf)
{
	uint32_t peer = ospf->neighbors.count > 0 ? ospf->neighbors.items[0].address : 0;

	return peer == 0 || ospf->loopback || prefix_contains(ospf->address, peer) ||
	       rib_add_local(&forwarder->rib, prefix_of(peer, 32), LOCAL_CONNECTED,
			     (struct next_hop){ .interface = ospf->index });
}

static bool add_interface(struct forwarder *forwarder, const struct interface_config *interface)
{
	const uint32_t index = interface->ospf.index;
	const uint32_t usual_mtu = interface->port != NO_PORT
					   ? device_of(forwarder, interface)->usual_mtu
					   : DEFAULT_MTU;

	port_attach_interface(
		forwarder->dataplane, index,
		&(struct link_params){
			.address = interface->address,
			.mac = interface->mac,
			.mtu = (uint16_t)(interface->mtu != 0 ? interface->mtu : usual_mtu),
			.port = (uint16_t)interface->port,
			.vlan = (uint16_t)interface->vlan,
		});
	vec_each(entry, &interface->arp)
		if (!arp_add_static(&forwarder->stack, (struct next_hop){ index, entry->address },
				    entry->mac))
			return log_failure("interface %s: the ARP table is full", interface->name);
	return rib_add_interface(&forwarder->rib, index) &&
	       add_peer_route(forwarder, &interface->ospf);
}

bool forwarder_start(struct forwarder *forwarder, const struct config *config,
		     const struct forwarder_hooks *hooks)
{
	struct devices *devices = &forwarder->devices;

	forwarder->config = config;
	forwarder->hooks = *hooks;
	devices->timers = &forwarder->timers;
	devices->context = forwarder;
	devices->on_open = on_open;
	devices->on_link = on_port_link;
	if (!devices_init(devices) || !start_dpdk(forwarder))
		return false;
	devices->dataplane = forwarder->dataplane;
	forwarder->timers.now = clock_ms();
	forwarder->stack = (struct ip_stack){
		.dataplane = forwarder->dataplane,
		.timers = &forwarder->timers,
		.on_ospf = hooks->on_ospf,
		.context = hooks->context,
	};
	ip_stack_init(&forwarder->stack, config->icmp_errors_per_second);
	rib_init(&forwarder->rib, &forwarder->stack,
		 config->route_limit - config->static_routes.count);
	vec_each(interface, &config->interfaces)
		if (!add_interface(forwarder, interface))
			return false;
	vec_each(route, &config->static_routes)
		if (!rib_add_local(&forwarder->rib, route->prefix,
				   route->blackhole ? LOCAL_BLACKHOLE : LOCAL_STATIC,
				   (struct next_hop){ route->interface, route->via }))
			return false;
	for (uint32_t port = 0; port < config->port_count; port++)
		if (!devices_open(devices, port))
			return false;
	return true;
}

/* The tables go with the process: freeing them would make DPDK zero every page first. */
void forwarder_stop(struct forwarder *forwarder)
{
	if (forwarder->dataplane != NULL)
		dataplane_stop(forwarder->dataplane);
	devices_close(&forwarder->devices);
}

uint32_t forwarder_serve_punts(struct forwarder *forwarder)
{
	struct rte_mbuf *frames[PUNTS_PER_TURN];
	uint32_t total = 0;

	for (int punt = 0; punt < PUNT_COUNT; punt++) {
		uint32_t count = rte_ring_sc_dequeue_burst(forwarder->dataplane->punts[punt],
							   (void **)frames, PUNTS_PER_TURN, NULL);

		for (uint32_t i = 0; i < count; i++)
			ip_stack_receive(&forwarder->stack, punted_interface(frames[i]),
					 punted_flow(frames[i]),
					 rte_pktmbuf_mtod(frames[i], uint8_t *),
					 frames[i]->data_len);
		rte_pktmbuf_free_bulk(frames, count);
		total += count;
	}
	return total;
}
