#include "base/pool.h"

#include <string.h>

uint32_t pool_take(struct pool *pool)
{
	pool->count++;
	if (pool->spare.count > 0)
		return pool->spare.items[--pool->spare.count];
	if (pool->end / POOL_SLAB_RECORDS == pool->slabs.count)
		vec_push(&pool->slabs, memory_zeroed(POOL_SLAB_RECORDS, pool->record_size));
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
	vec_each(slab, &pool->slabs)
		free(*slab);
	vec_free(&pool->slabs);
	vec_free(&pool->spare);
	pool->end = 1;
	pool->count = 0;
}
