/*
 * Records of one size, in slabs. A record never moves, and is named by a 32-bit index that is
 * half the size of a pointer. Index 0 means none. A free record reads as all zeroes.
 */
#pragma once

#include "base/vec.h"

#define POOL_SLAB_RECORDS 256u

struct pool {
	VEC(char *) slabs;
	VEC(uint32_t) spare;
	uint32_t record_size;
	uint32_t end; /* one past the highest index ever given out */
	uint32_t count;
};

#define POOL_OF(type) ((struct pool){ .record_size = sizeof(type), .end = 1 })

uint32_t pool_take(struct pool *pool);
void pool_give(struct pool *pool, uint32_t index);
void pool_free(struct pool *pool);

static inline void *pool_at(const struct pool *pool, uint32_t index)
{
	return pool->slabs.items[index / POOL_SLAB_RECORDS] +
	       (size_t)(index % POOL_SLAB_RECORDS) * pool->record_size;
}

/* A record's place in a doubly linked list. The list itself is the index of its first record. */
struct link {
	uint32_t previous, next;
};

static inline struct link *pool_link(const struct pool *pool, uint32_t index, size_t offset)
{
	return (struct link *)(void *)((char *)pool_at(pool, index) + offset);
}

static inline void list_insert(const struct pool *pool, size_t offset, uint32_t *list,
			       uint32_t index)
{
	*pool_link(pool, index, offset) = (struct link){ .next = *list };
	if (*list != 0)
		pool_link(pool, *list, offset)->previous = index;
	*list = index;
}

static inline void list_remove(const struct pool *pool, size_t offset, uint32_t *list,
			       uint32_t index)
{
	struct link link = *pool_link(pool, index, offset);

	if (link.previous != 0)
		pool_link(pool, link.previous, offset)->next = link.next;
	else
		*list = link.next;
	if (link.next != 0)
		pool_link(pool, link.next, offset)->previous = link.previous;
}
