#include "dataplane/rcu.h"

#include <sched.h>

#define SPINS_BEFORE_YIELD 256

void rcu_wait(struct rte_rcu_qsbr *rcu, uint64_t token)
{
	/* A worker may share our CPU. */
	for (int spins = 0; !rte_rcu_qsbr_check(rcu, token, false); spins++) {
		if (spins < SPINS_BEFORE_YIELD)
			rte_pause();
		else
			sched_yield();
	}
}

uint32_t id_pool_take(struct id_pool *pool)
{
	bool has_fresh = pool->next < pool->end;

	if (fifo_is_empty(&pool->retired) ||
	    (has_fresh && !rte_rcu_qsbr_check(pool->rcu, fifo_front(&pool->retired)->token, false)))
		return has_fresh ? pool->next++ : 0;
	rcu_wait(pool->rcu, fifo_front(&pool->retired)->token);
	return fifo_pop(&pool->retired).id;
}

void id_pool_retire(struct id_pool *pool, uint32_t id)
{
	fifo_push(&pool->retired, (struct retired_id){ id, rte_rcu_qsbr_start(pool->rcu) });
}

void id_pool_free(struct id_pool *pool)
{
	fifo_free(&pool->retired);
}
