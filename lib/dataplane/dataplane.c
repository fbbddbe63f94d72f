#include "dataplane/dataplane.h"

#include <rte_cycles.h>
#include <rte_malloc.h>
#include <unistd.h>

#include "dataplane/ports.h"
#include "dataplane/vector.h"
#include "dataplane/worker.h"

size_t dataplane_memory_needed(const struct dataplane_params *params)
{
	const size_t neighs_and_rings = 16 << 20;

	return neighs_and_rings + params->groups * sizeof(uint32_t) +
	       MAX_ECMP_SETS * sizeof(struct ecmp_set) +
	       params->worker_count * sizeof(struct worker);
}

uint32_t dataplane_mbufs_needed(uint32_t ports, uint32_t workers)
{
	uint32_t count = ports * (CONTROL_RING_SIZE + DATA_RING_SIZE) + (workers + 1) * 2 * BURST;

	for (int punt = 0; punt < PUNT_COUNT; punt++)
		count += punt_info[punt].ring_size;
	return count;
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
		dataplane->workers[i].tap_fd = -1;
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
	dataplane->tap_fd = -1;
	dataplane->params.vectors = vectors_resolve(params->vectors);
	dataplane->vectors = vectors_path(dataplane->params.vectors);
	dataplane_set_punt_rates(dataplane, params->punt_rates);

	bool ok = doorbell_init(&dataplane->doorbell) && create_workers(dataplane) &&
		  fib_init(&dataplane->fib, params->fib_kind, params->routes, params->blocks,
			   dataplane->rcu) &&
		  groups_init(&dataplane->groups, params->groups, dataplane->rcu) &&
		  neigh_cache_init(&dataplane->neighs, dataplane->rcu);

	for (uint32_t punt = 0; ok && punt < PUNT_COUNT; punt++) {
		dataplane->punts[punt] = frame_ring_create("punt", punt, punt_info[punt].ring_size);
		ok = dataplane->punts[punt] != NULL;
	}
	if (ok)
		return dataplane;
	dataplane_destroy(dataplane);
	return NULL;
}

void dataplane_destroy(struct dataplane *dataplane)
{
	for (uint32_t port = 0; port < MAX_PORTS; port++) {
		frame_ring_free(dataplane->ports[port].control_ring);
		frame_ring_free(dataplane->ports[port].data_ring);
	}
	for (int punt = 0; punt < PUNT_COUNT; punt++)
		frame_ring_free(dataplane->punts[punt]);
	for (uint32_t i = 0; dataplane->workers != NULL && i < dataplane->params.worker_count; i++)
		close(dataplane->workers[i].doorbell.fd);
	close(dataplane->doorbell.fd);
	neigh_cache_free(&dataplane->neighs);
	groups_free(&dataplane->groups);
	fib_free(&dataplane->fib);
	rte_free(dataplane->workers);
	rte_free(dataplane->rcu);
	rte_free(dataplane);
}

void dataplane_set_punt_rates(struct dataplane *dataplane, const uint32_t rates[PUNT_COUNT])
{
	for (int punt = 0; punt < PUNT_COUNT; punt++) {
		dataplane->params.punt_rates[punt] = rates[punt];
		atomic_store(&dataplane->punt_costs[punt],
			     rates[punt] != 0 ? rte_get_tsc_hz() / rates[punt] : 0);
	}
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

static void wake_workers(struct dataplane *dataplane)
{
	for (uint32_t i = 0; i < dataplane->params.worker_count; i++)
		doorbell_ring(&dataplane->workers[i].doorbell);
}

void dataplane_stop(struct dataplane *dataplane)
{
	atomic_store(&dataplane->is_stopping, true);
	wake_workers(dataplane);
	rte_eal_mp_wait_lcore();
}

void dataplane_settle(struct dataplane *dataplane)
{
	atomic_fetch_add(&dataplane->port_changes, 1);
	wake_workers(dataplane);
	rcu_wait(dataplane->rcu, rte_rcu_qsbr_start(dataplane->rcu));
}

bool dataplane_has_punts(const struct dataplane *dataplane)
{
	for (int punt = 0; punt < PUNT_COUNT; punt++)
		if (!rte_ring_empty(dataplane->punts[punt]))
			return true;
	return false;
}
