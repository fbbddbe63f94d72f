#include "whole/faults.h"

#include <rte_hash.h>

static struct {
	struct fault_plan plan;
	uint64_t uses, failures;
	rte_mempool_dequeue_t take_mbufs;
} state;

static bool fails(enum fault kind)
{
	if (kind != state.plan.kind)
		return false;

	const uint64_t use = state.uses++;
	const bool is_due = use >= state.plan.first && state.failures < state.plan.count &&
			    use % GREATER(state.plan.every, 1) == 0;

	state.failures += is_due;
	return is_due;
}

/* NOLINTBEGIN(bugprone-reserved-identifier, cert-dcl*, bugprone-macro-parentheses) */
#define WRAP(kind, failure, type, name, parameters, arguments) \
	type __real_##name parameters; \
	type __wrap_##name parameters; \
	type __wrap_##name parameters \
	{ \
		return fails(kind) ? (failure) : __real_##name arguments; \
	}

/* clang-format off */
WRAP(FAULT_HEAP, NULL, void *, calloc, (size_t count, size_t size), (count, size))
WRAP(FAULT_HEAP, NULL, void *, reallocarray, (void *old, size_t count, size_t size),
     (old, count, size))
WRAP(FAULT_HEAP, ENOMEM, int, posix_memalign, (void **block, size_t alignment, size_t size),
     (block, alignment, size))
WRAP(FAULT_ROUTE, -ENOSPC, int, rte_fib_add,
     (struct rte_fib *fib, uint32_t ip, uint8_t depth, uint64_t hop), (fib, ip, depth, hop))
WRAP(FAULT_ROUTE, -ENOSPC, int, rte_lpm_add,
     (struct rte_lpm *lpm, uint32_t ip, uint8_t depth, uint32_t hop), (lpm, ip, depth, hop))
WRAP(FAULT_HASH, -ENOSPC, int, rte_hash_add_key_data,
     (const struct rte_hash *hash, const void *key, void *data), (hash, key, data))
WRAP(FAULT_HASH, -ENOSPC, int, rte_hash_add_key_with_hash_data,
     (const struct rte_hash *hash, const void *key, uint32_t signature, void *data),
     (hash, key, signature, data))
WRAP(FAULT_ID, 0, uint32_t, id_pool_take, (struct id_pool *pool), (pool))
/* clang-format on */
/* NOLINTEND(bugprone-reserved-identifier, cert-dcl*, bugprone-macro-parentheses) */

static int take_mbufs(struct rte_mempool *pool, void **mbufs, unsigned int count)
{
	return fails(FAULT_MBUF) ? -ENOBUFS : state.take_mbufs(pool, mbufs, count);
}

/* DPDK's functions for mbufs and rings are inline, so the linker cannot come between. */
static void intercept_pool(struct rte_mempool *pool)
{
	struct rte_mempool_ops ops = *rte_mempool_get_ops(pool->ops_index);

	if (state.take_mbufs != NULL)
		return;
	state.take_mbufs = ops.dequeue;
	ops.dequeue = take_mbufs;
	snprintf(ops.name, sizeof(ops.name), "faulty");
	pool->ops_index = rte_mempool_register_ops(&ops);
}

static void set_jammed(struct rte_ring *ring, bool is_jammed)
{
	ring->capacity = is_jammed ? rte_ring_count(ring) : ring->mask;
}

static void jam_rings(struct dataplane *dataplane, bool is_jammed)
{
	for (enum punt punt = 0; punt < PUNT_COUNT; punt++)
		set_jammed(dataplane->punts[punt], is_jammed);
	each_bit(port, dataplane->running_ports) {
		set_jammed(dataplane->ports[port].control_ring, is_jammed);
		set_jammed(dataplane->ports[port].data_ring, is_jammed);
	}
}

void faults_use_rings(struct dataplane *dataplane)
{
	jam_rings(dataplane, false);
	jam_rings(dataplane, fails(FAULT_RING));
}

void faults_begin(struct dataplane *dataplane, struct fault_plan plan)
{
	intercept_pool(dataplane->ports[0].mbufs);
	state.plan = plan;
	state.uses = state.failures = 0;
}

uint64_t faults_end(struct dataplane *dataplane)
{
	state.plan.kind = FAULT_NONE;
	jam_rings(dataplane, false);
	return state.failures;
}
