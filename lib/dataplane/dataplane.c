#include "dataplane/dataplane.h"

#include <rte_ethdev.h>
#include <rte_malloc.h>
#include <unistd.h>

#include "dataplane/worker.h"

#define OUTBOX_SIZE 2048
#define OUTBOX_CONGESTED 128

/* Short where loss costs little, so that a flood of exceptions cannot hold many mbufs. */
static const uint32_t punt_ring_sizes[PUNT_COUNT] = {
	[PUNT_URGENT] = 2048, [PUNT_ARP] = 512,	       [PUNT_OSPF] = 4096,
	[PUNT_LOCAL] = 512,   [PUNT_EXCEPTION] = 1024,
};

size_t dataplane_memory_needed(const struct dataplane_params *params)
{
	const size_t stations_and_rings = 16 << 20;

	return stations_and_rings + params->groups * sizeof(uint32_t) +
	       MAX_MULTIPATHS * sizeof(struct multipath) +
	       params->worker_count * sizeof(struct worker);
}

uint32_t dataplane_mbufs_needed(uint32_t ports, uint32_t workers)
{
	uint32_t count = ports * OUTBOX_SIZE + (workers + 1) * BURST;

	for (int punt = 0; punt < PUNT_COUNT; punt++)
		count += punt_ring_sizes[punt];
	return count;
}

static struct rte_ring *create_ring(const char *kind, uint32_t number, uint32_t size)
{
	char name[RTE_RING_NAMESIZE];

	snprintf(name, sizeof(name), "%s%u", kind, number);
	return rte_ring_create(name, size, SOCKET_ID_ANY, RING_F_SC_DEQ);
}

static void free_ring(struct rte_ring *ring)
{
	void *frame;

	while (ring != NULL && rte_ring_dequeue(ring, &frame) == 0)
		rte_pktmbuf_free(frame);
	rte_ring_free(ring);
}

static bool create_workers(struct dataplane *dataplane)
{
	uint32_t count = dataplane->params.worker_count;
	bool ok = true;

	dataplane->rcu = rte_zmalloc("rcu", rte_rcu_qsbr_get_memsize(count), RTE_CACHE_LINE_SIZE);
	dataplane->workers =
		rte_calloc("workers", count, sizeof(struct worker), RTE_CACHE_LINE_SIZE);
	for (uint32_t i = 0; dataplane->workers != NULL && i < count; i++) {
		dataplane->workers[i].dataplane = dataplane;
		dataplane->workers[i].index = i;
		ok &= doorbell_init(&dataplane->workers[i].doorbell);
	}
	return ok && dataplane->workers != NULL && dataplane->rcu != NULL &&
	       rte_rcu_qsbr_init(dataplane->rcu, count) == 0;
}

struct dataplane *dataplane_create(const struct dataplane_params *params)
{
	struct dataplane *dataplane =
		rte_zmalloc("dataplane", sizeof(*dataplane), RTE_CACHE_LINE_SIZE);

	if (dataplane == NULL)
		return NULL;
	dataplane->params = *params;

	bool ok = doorbell_init(&dataplane->doorbell) && create_workers(dataplane) &&
		  fib_init(&dataplane->fib, params->fib_kind, params->routes, params->blocks,
			   dataplane->rcu) &&
		  groups_init(&dataplane->groups, params->groups, dataplane->rcu) &&
		  stations_init(&dataplane->stations, dataplane->rcu);

	for (uint32_t punt = 0; ok && punt < PUNT_COUNT; punt++) {
		dataplane->punts[punt] = create_ring("punt", punt, punt_ring_sizes[punt]);
		ok = dataplane->punts[punt] != NULL;
	}
	if (ok)
		return dataplane;
	dataplane_destroy(dataplane);
	return NULL;
}

void dataplane_destroy(struct dataplane *dataplane)
{
	for (uint32_t port = 0; port < dataplane->port_count; port++)
		free_ring(dataplane->ports[port].outbox);
	for (int punt = 0; punt < PUNT_COUNT; punt++)
		free_ring(dataplane->punts[punt]);
	for (uint32_t i = 0; dataplane->workers != NULL && i < dataplane->params.worker_count; i++)
		close(dataplane->workers[i].doorbell.fd);
	close(dataplane->doorbell.fd);
	stations_free(&dataplane->stations);
	groups_free(&dataplane->groups);
	fib_free(&dataplane->fib);
	rte_free(dataplane->workers);
	rte_free(dataplane->rcu);
	rte_free(dataplane);
}

/* Queue 0 of each port goes to another worker, which shares out ports that have only one. */
static bool add_port(struct dataplane *dataplane, const struct port *given)
{
	uint32_t index = dataplane->port_count, workers = dataplane->params.worker_count;
	struct port *port = &dataplane->ports[index];

	*port = *given;
	port->interface = (uint16_t)dataplane->interface_count;
	port->outbox = create_ring("outbox", index, OUTBOX_SIZE);
	port->outbox_worker = &dataplane->workers[index % workers];
	for (uint32_t queue = 0; queue < workers; queue++)
		dataplane->workers[(index + queue) % workers].queue[index] =
			queue < port->queues ? (uint16_t)queue : NO_QUEUE;
	dataplane->port_count++;
	return port->outbox != NULL;
}

bool dataplane_add_interface(struct dataplane *dataplane, struct prefix address, struct mac mac,
			     uint32_t mtu, const struct port *port)
{
	dataplane->interfaces[dataplane->interface_count] = (struct dataplane_interface){
		.mac = mac_pack(mac.bytes),
		.address = address,
		.broadcast = address.length < 31 ? prefix_last(address) : 0,
		.mtu = (uint16_t)mtu,
		.port = port != NULL ? (uint16_t)dataplane->port_count : NO_PORT,
	};
	if (port != NULL && !add_port(dataplane, port))
		return false;
	dataplane->interface_count++;
	return true;
}

void dataplane_start(struct dataplane *dataplane)
{
	unsigned int lcore = rte_get_next_lcore(UINT32_MAX, true, false);

	atomic_store(&dataplane->is_stopping, false);
	for (uint32_t i = 0; i < dataplane->params.worker_count; i++) {
		rte_eal_remote_launch(worker_main, &dataplane->workers[i], lcore);
		lcore = rte_get_next_lcore(lcore, true, false);
	}
}

void dataplane_stop(struct dataplane *dataplane)
{
	atomic_store(&dataplane->is_stopping, true);
	for (uint32_t i = 0; i < dataplane->params.worker_count; i++)
		doorbell_ring(&dataplane->workers[i].doorbell);
	rte_eal_mp_wait_lcore();
}

void dataplane_send(struct dataplane *dataplane, uint32_t interface, struct rte_mbuf *frame)
{
	uint16_t index = dataplane->interfaces[interface].port;
	enum drop reason = DROP_LINK_DOWN;

	if (index != NO_PORT && dataplane_link_is_up(dataplane, interface)) {
		const struct port *port = &dataplane->ports[index];

		if (rte_ring_enqueue(port->outbox, frame) == 0) {
			doorbell_ring(&port->outbox_worker->doorbell);
			return;
		}
		reason = DROP_TX_FULL;
	}
	dataplane_count_drop(dataplane, reason);
	rte_pktmbuf_free(frame);
}

bool dataplane_is_congested(const struct dataplane *dataplane, uint32_t interface)
{
	uint16_t port = dataplane->interfaces[interface].port;

	return port != NO_PORT && rte_ring_count(dataplane->ports[port].outbox) > OUTBOX_CONGESTED;
}

bool dataplane_has_punts(const struct dataplane *dataplane)
{
	for (int punt = 0; punt < PUNT_COUNT; punt++)
		if (!rte_ring_empty(dataplane->punts[punt]))
			return true;
	return false;
}

static uint64_t lost_in_ports(const struct dataplane *dataplane, enum drop reason)
{
	struct rte_eth_stats stats;
	uint64_t total = 0;

	if (reason != DROP_RX_MISSED && reason != DROP_NO_MBUF)
		return 0;
	for (uint32_t port = 0; port < dataplane->port_count; port++)
		if (rte_eth_stats_get(dataplane->ports[port].device, &stats) == 0)
			total += reason == DROP_NO_MBUF ? stats.rx_nombuf
							: stats.imissed + stats.ierrors;
	return total;
}

uint64_t dataplane_drops(const struct dataplane *dataplane, enum drop reason)
{
	uint64_t total = dataplane->drops[reason] + lost_in_ports(dataplane, reason);

	for (uint32_t i = 0; i < dataplane->params.worker_count; i++)
		total += dataplane->workers[i].drops[reason];
	return total;
}

struct traffic dataplane_traffic(const struct dataplane *dataplane, uint32_t interface)
{
	uint16_t port = dataplane->interfaces[interface].port;
	struct traffic traffic = { 0 };

	for (uint32_t i = 0; port != NO_PORT && i < dataplane->params.worker_count; i++) {
		traffic.received += dataplane->workers[i].received[port];
		traffic.sent += dataplane->workers[i].sent[port];
	}
	return traffic;
}
