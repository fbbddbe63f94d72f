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
struct list_node {
	uint32_t previous, next;
};

static inline struct list_node *list_node_of(const struct pool *pool, uint32_t index, size_t offset)
{
	return (struct list_node *)(void *)((char *)pool_at(pool, index) + offset);
}

static inline void list_insert(const struct pool *pool, size_t offset, uint32_t *list,
			       uint32_t index)
{
	*list_node_of(pool, index, offset) = (struct list_node){ .next = *list };
	if (*list != 0)
		list_node_of(pool, *list, offset)->previous = index;
	*list = index;
}

static inline void list_remove(const struct pool *pool, size_t offset, uint32_t *list,
			       uint32_t index)
{
	struct list_node node = *list_node_of(pool, index, offset);

	if (node.previous != 0)
		list_node_of(pool, node.previous, offset)->next = node.next;
	else
		*list = node.next;
	if (node.next != 0)
		list_node_of(pool, node.next, offset)->previous = node.previous;
}
