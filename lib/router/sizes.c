#include "router/sizes.h"

#include "base/log.h"
#include "dataplane/dataplane.h"
#include "ospf/ospf.h"
#include "rib/configured.h"

#define LATER_INTERFACES 64 /* a reload may add more, at the cost of learned routes */
#define MBUF_CACHE 256
#define MBUF_OVERHEAD 256 /* the structure, and the pool's header */

/* How many interfaces and further addresses the tables keep room for. Linux may add any number. */
static uint32_t address_count(const struct config *config)
{
	uint32_t count = config->interfaces.count + LATER_INTERFACES;

	if (config_has_kernel_interfaces(config))
		return MAX_INTERFACES + MAX_FURTHER_ADDRESSES;
	vec_each(interface, &config->interfaces)
		count += interface->addresses.count;
	return count;
}

struct dataplane_params sizes_of_dataplane(const struct config *config)
{
	uint32_t locals = address_count(config) * ROUTES_PER_INTERFACE;
	struct dataplane_params params = {
		.fib_kind = config->lpm,
		.routes = config->route_limit + locals,
		.blocks = config->block_limit + locals,
		/* A group serves one or more routes, of which some may wait for room. */
		.groups = LESSER(config->route_limit + config->ospf.lsa_limit + locals +
					 FIRST_FREE_GROUP,
				 MAX_GROUPS),
		.worker_count = eal_worker_count(&config->eal),
		.idle = config->idle,
		.vectors = config->vectors,
		.flow_seed = (uint32_t)hash_mix(config->ospf.router_id),
	};

	memcpy(params.punt_rates, config->punt_rates, sizeof(params.punt_rates));
	return params;
}

struct pool_size {
	uint32_t count, room;
	/*
	 * Its buffers may straddle small pages. Otherwise each lies at the start of a page, and all
	 * compete for the same few sets of the CPU's caches.
	 */
	bool is_packed;
};

/* Its frames may fill any port's queues, so each pool is large enough for all. */
static struct pool_size pool_size(const struct device *devices, uint32_t count)
{
	uint32_t workers = devices[0].workers;
	struct pool_size size = {
		.count = (workers + 1) * MBUF_CACHE * 2 + dataplane_mbufs_needed(count, workers),
		.room = RTE_MBUF_DEFAULT_DATAROOM,
		.is_packed = true,
	};

	for (uint32_t port = 0; port < count; port++) {
		const struct device *device = &devices[port];

		size.count += device_mbufs_needed(device);
		size.room = GREATER(size.room, device_frame_room(device));
		size.is_packed &= !device->family->uses_dma;
	}
	size.room += RTE_PKTMBUF_HEADROOM;
	return size;
}

/* For a device with a pool of its own: the caches, the rings and the other devices' queues. */
static uint32_t spare_mbufs(const struct device *devices, uint32_t count)
{
	uint32_t spare = pool_size(devices, 0).count + CONTROL_RING_SIZE + DATA_RING_SIZE;

	for (uint32_t port = 0; port < count; port++)
		if (devices[port].family->mbufs_needed == NULL)
			spare += device_mbufs_needed(&devices[port]) / 2;
	return spare;
}

/* The first port that this one shares a pool with. Those on no node in particular join port 0. */
static uint32_t pool_owner(const struct device *devices, uint32_t port)
{
	int node = devices[port].node;
	uint32_t first = 0;

	while (node != SOCKET_ID_ANY && GREATER(devices[first].node, 0) != node)
		first++;
	return first;
}

void sizes_add_needs(const struct config *config, struct device *devices, struct eal_needs *needs)
{
	struct dataplane_params params = sizes_of_dataplane(config);
	struct pool_size size = pool_size(devices, config->port_count);

	needs->node = SOCKET_ID_ANY;
	needs->memory = dataplane_memory_needed(&params);
	needs->tables = fib_memory_needed(params.routes, params.blocks) +
			ospf_memory_needed(config->ospf.lsa_limit);
	for (uint32_t port = 0; port < config->port_count; port++) {
		if (needs->node == SOCKET_ID_ANY)
			needs->node = devices[port].node;
		if (pool_owner(devices, port) == port)
			needs->buffers += (size_t)size.count * (size.room + MBUF_OVERHEAD);
		devices[port].spare_mbufs = spare_mbufs(devices, config->port_count);
		if (devices[port].family->own_pool_size != NULL)
			needs->memory += devices[port].family->own_pool_size(&devices[port]);
	}
}

static struct rte_mempool *create_pool_on(int node, const char *name, struct pool_size size)
{
	struct rte_pktmbuf_pool_private room = { .mbuf_data_room_size = (uint16_t)size.room };
	struct rte_mempool *pool = rte_mempool_create_empty(
		name, size.count, sizeof(struct rte_mbuf) + size.room, MBUF_CACHE, sizeof(room),
		node,
		size.is_packed && !rte_eal_has_hugepages() ? RTE_MEMPOOL_F_NO_IOVA_CONTIG : 0);

	if (pool == NULL)
		return NULL;
	rte_pktmbuf_pool_init(pool, &room);
	if (rte_mempool_populate_default(pool) < 0) {
		rte_mempool_free(pool);
		return NULL;
	}
	rte_mempool_obj_iter(pool, rte_pktmbuf_init, NULL);
	return pool;
}

static struct rte_mempool *create_pool(const struct device *device, const char *name,
				       struct pool_size size)
{
	/* Without hugepages DPDK has one heap. */
	int node = rte_eal_has_hugepages() ? device->node : SOCKET_ID_ANY;

	struct rte_mempool *pool = create_pool_on(node, name, size);

	if (pool != NULL || node == SOCKET_ID_ANY)
		return pool;
	log_line(LEVEL_WARNING,
		 "interface %s: NUMA node %d has too few hugepages, so its frames go to another; "
		 "reserve more under /sys/devices/system/node/node%d/hugepages",
		 device->owner, node, node);
	return create_pool_on(SOCKET_ID_ANY, name, size);
}

bool sizes_create_pools(const struct config *config, struct device *devices)
{
	struct pool_size size = pool_size(devices, config->port_count);

	for (uint32_t port = 0; port < config->port_count; port++) {
		struct device *device = &devices[port];
		uint32_t owner = pool_owner(devices, port);

		char name[RTE_MEMPOOL_NAMESIZE];

		snprintf(name, sizeof(name), "frames%u", port);
		device->mbufs =
			owner == port ? create_pool(device, name, size) : devices[owner].mbufs;
		if (device->mbufs == NULL)
			return false;
	}
	return true;
}

bool sizes_find_pool(struct device *device, uint32_t port, struct rte_mempool *first)
{
	struct pool_size size = pool_size(device, 1);
	char name[RTE_MEMPOOL_NAMESIZE];

	device->spare_mbufs = spare_mbufs(device, 1);
	if (first != NULL && device_mbufs_needed(device) == 0 &&
	    size.room <= rte_pktmbuf_data_room_size(first)) {
		device->mbufs = first;
		return true;
	}
	/* Its frames may be anywhere, so no pool is freed. It serves the port's next such device.
	 */
	snprintf(name, sizeof(name), "f%u-%u-%u-%d", port, size.count, size.room, size.is_packed);
	device->mbufs = rte_mempool_lookup(name);
	if (device->mbufs == NULL)
		device->mbufs = create_pool(device, name, size);
	return device->mbufs != NULL;
}
