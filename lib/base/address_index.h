/*
 * A set of numbers, each filed under an address, that finds all those inside a prefix. It is a
 * digital search tree: the nth bit of an entry chooses the child at depth n, so it needs no
 * balancing.
 */
#pragma once

#include "base/address.h"
#include "base/pool.h"

struct address_index {
	struct pool nodes;
	uint32_t root;
};

void address_index_init(struct address_index *index);
void address_index_free(struct address_index *index);

/* The pair must be absent for the first, and present for the second. */
void address_index_add(struct address_index *index, uint32_t address, uint32_t number);
void address_index_remove(struct address_index *index, uint32_t address, uint32_t number);

/* `visit` must not change the index. */
void address_index_visit(const struct address_index *index, struct prefix prefix,
			 void (*visit)(void *context, uint32_t number), void *context);

static inline uint32_t address_index_count(const struct address_index *index)
{
	return index->nodes.count;
}
