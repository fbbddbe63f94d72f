#include "base/pool.h"

#include <string.h>

/* Slabs are allocated in runs that double the pool. A large run takes memory only as it is used. */
static void add_slabs(struct pool *pool)
{
	uint32_t count = GREATER(pool->slabs.count, 1);
	size_t slab_size = (size_t)POOL_SLAB_RECORDS * pool->record_size;
	char *run = memory_aligned(count * slab_size);

	for (uint32_t i = 0; i < count; i++)
		vec_push(&pool->slabs, run + i * slab_size);
}

uint32_t pool_take(struct pool *pool)
{
	pool->count++;
	if (pool->spare.count > 0)
		return pool->spare.items[--pool->spare.count];
	if (pool->end / POOL_SLAB_RECORDS == pool->slabs.count)
		add_slabs(pool);
	if (pool->end == 1 || pool->end % POOL_SLAB_RECORDS == 0)
		memset(pool->slabs.items[pool->end / POOL_SLAB_RECORDS], 0,
		       (size_t)POOL_SLAB_RECORDS * pool->record_size);
	return pool->end++;
}

void pool_give(struct pool *pool, uint32_t index)
{
	memset(pool_at(pool, index), 0, pool->record_size);
	vec_push(&pool->spare, index);
	pool->count--;
}

void pool_free(struct pool *pool)
{
	for (uint32_t run = 0; run < pool->slabs.count; run = GREATER(2 * run, 1))
		free(pool->slabs.items[run]);
	vec_free(&pool->slabs);
	vec_free(&pool->spare);
	pool->end = 1;
	pool->count = 0;
}
