/*
 * SPF's candidate list, as a radix heap: keys are taken in rising order, so each is filed by the
 * highest bit in which it differs from the last one taken, and is compared with few others.
 * A vertex that comes closer is added again, and its old entry is passed over later.
 */
#pragma once

#include <stdbool.h>

#include "base/vec.h"

struct candidate {
	uint32_t key, vertex;
};

struct candidates {
	VEC(struct candidate) buckets[33];
	uint64_t filled; /* a bit for each bucket */
	uint32_t last;
};

/* RFC 2328 16.1 step 3: by distance, and networks before routers. */
static inline uint32_t candidate_key(uint32_t distance, bool is_network)
{
	return distance << 1 | !is_network;
}

static inline uint32_t candidate_distance(struct candidate candidate)
{
	return candidate.key >> 1;
}

static inline void candidates_add(struct candidates *heap, struct candidate candidate)
{
	/* Only a link of cost 0 to a network gives a lower key, at the same distance. */
	uint32_t difference = GREATER(candidate.key, heap->last) ^ heap->last;
	int bucket = difference == 0 ? 0 : 32 - __builtin_clz(difference);

	vec_push(&heap->buckets[bucket], candidate);
	heap->filled |= 1ULL << bucket;
}

static inline void candidates_refile(struct candidates *heap)
{
	int lowest = __builtin_ctzll(heap->filled);
	struct candidate *items = heap->buckets[lowest].items;
	uint32_t count = heap->buckets[lowest].count;

	heap->last = UINT32_MAX;
	for (uint32_t i = 0; i < count; i++)
		heap->last = LESSER(heap->last, items[i].key);
	heap->buckets[lowest].count = 0;
	heap->filled &= ~(1ULL << lowest);
	for (uint32_t i = 0; i < count; i++)
		candidates_add(heap, items[i]);
}

/* Returns false when none is left, and then takes any keys again. */
static inline bool candidates_take(struct candidates *heap, struct candidate *candidate)
{
	if (heap->filled == 0) {
		heap->last = 0;
		return false;
	}
	if (!(heap->filled & 1))
		candidates_refile(heap);
	*candidate = heap->buckets[0].items[--heap->buckets[0].count];
	heap->filled ^= heap->buckets[0].count == 0;
	return true;
}

static inline void candidates_clear(struct candidates *heap)
{
	for (size_t bucket = 0; bucket < COUNT_OF(heap->buckets); bucket++)
		heap->buckets[bucket].count = 0;
	heap->filled = heap->last = 0;
}

static inline void candidates_free(struct candidates *heap)
{
	for (size_t bucket = 0; bucket < COUNT_OF(heap->buckets); bucket++)
		vec_free(&heap->buckets[bucket]);
}
