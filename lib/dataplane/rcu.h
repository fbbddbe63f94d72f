/* Reusing table entries only after every worker has stopped reading them (RCU). */
#pragma once

#include <rte_rcu_qsbr.h>

#include "base/fifo.h"

/* Returns when no worker still holds what was unpublished before `token` was taken. */
void rcu_wait(struct rte_rcu_qsbr *rcu, uint64_t token);

struct retired_id {
	uint32_t id;
	uint64_t token;
};

/* The indices of one table, from `next` up to `end`. */
struct id_pool {
	struct rte_rcu_qsbr *rcu;
	uint32_t next, end;
	FIFO(struct retired_id) retired;
};

/* Returns 0 when all are in use. */
uint32_t id_pool_take(struct id_pool *pool);
void id_pool_retire(struct id_pool *pool, uint32_t id);
void id_pool_free(struct id_pool *pool);
