#include "router/forwarder.h"

#include "base/clock.h"
#include "base/log.h"
#include "ip/arp.h"
#include "ospf/store/lsdb.h"

#define MBUF_CACHE 256
#define MBUF_OVERHEAD 256 /* the structure, and the pool's header */
#define PUNTS_PER_TURN 32

struct sizes {
	struct dataplane_params dataplane;
	uint32_t mbufs;
	uint32_t mbuf_room;
};

static bool prepare_devices(struct forwarder *forwarder, struct eal_needs *needs)
{
	const struct config *config = forwarder->config;
	bool ok = true;

	forwarder->devices = memory_zeroed(config->interfaces.count, sizeof(struct device));
	for (uint32_t i = 0; i < config->interfaces.count; i++) {
		const struct interface_config *interface = &config->interfaces.items[i];
		struct device *device = &forwarder->devices[i];

		*device = (struct device){
			.owner = interface->name,
			.name = interface->device,
			.mac = interface->mac,
			.mtu = interface->mtu,
		};
		if (device->name != NULL)
			ok &= device_prepare(device, needs);
		else if (device->mtu == 0)
			device->mtu = DEFAULT_MTU;
	}
	return ok;
}

static struct sizes size_up(const struct forwarder *forwarder)
{
	const struct config *config = forwarder->config;
	uint32_t workers = eal_worker_count(&config->eal), ports = 0;
	uint32_t locals = config->interfaces.count * LOCALS_PER_INTERFACE;
	struct sizes sizes = {
		.dataplane = {
			.fib_kind = config->lpm,
			.routes = config->route_limit + locals,
			.blocks = config->block_limit + locals,
			/* A group serves one or more routes, of which some may wait for room. */
			.groups = LESSER(config->route_limit + config->ospf.lsa_limit + locals +
						 FIRST_FREE_GROUP, MAX_GROUPS),
			.worker_count = workers,
			.idle = config->idle,
			.flow_seed = hash_mix(config->ospf.router_id),
		},
		.mbufs = (workers + 1) * MBUF_CACHE * 2,
		.mbuf_room = RTE_MBUF_DEFAULT_DATAROOM,
	};

	for (uint32_t i = 0; i < config->interfaces.count; i++) {
		const struct device *device = &forwarder->devices[i];

		if (device->name == NULL)
			continue;
		ports++;
		sizes.mbufs += device_mbufs_needed(device, workers);
		sizes.mbuf_room = GREATER(sizes.mbuf_room, device_frame_room(device));
	}
	sizes.mbufs += dataplane_mbufs_needed(ports, workers);
	sizes.mbuf_room += RTE_PKTMBUF_HEADROOM;
	return sizes;
}

static bool start_dpdk(struct forwarder *forwarder)
{
	struct eal_needs needs = { 0 };
	struct sizes sizes;
	bool ok = prepare_devices(forwarder, &needs);

	if (ok) {
		sizes = size_up(forwarder);
		/* Buffers do not straddle small pages, so as much again may go unused. */
		needs.memory = (size_t)sizes.mbufs * (sizes.mbuf_room + MBUF_OVERHEAD) * 2 +
			       dataplane_memory_needed(&sizes.dataplane);
		needs.tables = fib_memory_needed(sizes.dataplane.routes, sizes.dataplane.blocks) +
			       lsdb_memory_needed(forwarder->config->ospf.lsa_limit);
		ok = eal_start(&forwarder->config->eal, &needs);
	}
	vec_free(&needs.pci_devices);
	if (!ok)
		return false;
	sizes.dataplane.mbufs = rte_pktmbuf_pool_create("frames", sizes.mbufs, MBUF_CACHE, 0,
							(uint16_t)sizes.mbuf_room, SOCKET_ID_ANY);
	if (sizes.dataplane.mbufs != NULL)
		forwarder->dataplane = dataplane_create(&sizes.dataplane);
	return forwarder->dataplane != NULL ||
	       log_failure("DPDK has too little memory for the tables; lower limits");
}

static bool add_interface(struct forwarder *forwarder, uint32_t index)
{
	const struct interface_config *interface = &forwarder->config->interfaces.items[index];
	struct dataplane *dataplane = forwarder->dataplane;
	struct device *device = &forwarder->devices[index];
	bool is_loopback = device->name == NULL;

	if (!is_loopback) {
		if (!device_start(device, dataplane->params.worker_count, dataplane->params.mbufs,
				  forwarder->links.event_fd))
			return false;
		link_watch_add(&forwarder->links, device, index);
	}

	struct port port = { .device = device->port,
			     .queues = device->queues,
			     .wake_fd = device->wake_fd };

	if (!dataplane_add_interface(dataplane, interface->address, device->mac, device->mtu,
				     is_loopback ? NULL : &port))
		return log_failure("interface %s: DPDK has too little memory", interface->name);
	vec_each(entry, &interface->arp)
		if (!arp_add_static(&forwarder->stack, (struct next_hop){ index, entry->address },
				    entry->mac))
			return log_failure("interface %s: the ARP table is full", interface->name);
	return rib_add_interface(&forwarder->rib, index);
}

/* A point-to-point peer outside the subnet is as connected as the subnet is. */
static bool add_peer_route(struct forwarder *forwarder, const struct interface_params *ospf)
{
	uint32_t peer = ospf->neighbors.count > 0 ? ospf->neighbors.items[0].address : 0;

	return peer == 0 || ospf->loopback || prefix_contains(ospf->address, peer) ||
	       rib_add_local(&forwarder->rib, prefix_of(peer, 32), LOCAL_CONNECTED,
			     (struct next_hop){ .interface = ospf->index });
}

bool forwarder_start(struct forwarder *forwarder, const struct config *config,
		     const struct forwarder_hooks *hooks)
{
	*forwarder = (struct forwarder){ .config = config };
	if (!link_watch_init(&forwarder->links, hooks->on_link, hooks->context) ||
	    !start_dpdk(forwarder))
		return false;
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
	for (uint32_t i = 0; i < config->interfaces.count; i++)
		if (!add_interface(forwarder, i) ||
		    !add_peer_route(forwarder, &config->interfaces.items[i].ospf))
			return false;
	vec_each(route, &config->static_routes)
		if (!rib_add_local(&forwarder->rib, route->prefix,
				   route->blackhole ? LOCAL_BLACKHOLE : LOCAL_STATIC,
				   (struct next_hop){ route->interface, route->via }))
			return false;
	return true;
}

void forwarder_stop(struct forwarder *forwarder)
{
	if (forwarder->dataplane != NULL) {
		dataplane_stop(forwarder->dataplane);
		for (uint32_t i = 0; i < forwarder->config->interfaces.count; i++)
			device_stop(&forwarder->devices[i]);
	}
	/* The tables go with the process: freeing them would make DPDK zero every page first. */
	link_watch_free(&forwarder->links);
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
					 rte_pktmbuf_mtod(frames[i], uint8_t *),
					 frames[i]->data_len);
		rte_pktmbuf_free_bulk(frames, count);
		total += count;
	}
	return total;
}
