/* A set of small numbers that grows as needed. All zeroes is an empty one. */
#pragma once

#include <stdbool.h>

#include "base/vec.h"

#define BITMAP_END UINT32_MAX

/* For a set that is one 32-bit word. */
#define each_bit(index, set) \
	for (uint32_t index##_left = (set), index; \
	     index##_left != 0 && (index = (uint32_t)__builtin_ctz(index##_left), true); \
	     index##_left &= index##_left - 1)

struct bitmap {
	VEC(uint64_t) words;
};

static inline bool bitmap_has(const struct bitmap *set, uint32_t bit)
{
	return bit / 64 < set->words.count && (set->words.items[bit / 64] >> (bit % 64) & 1);
}

/* Returns whether the bit was clear. */
static inline bool bitmap_add(struct bitmap *set, uint32_t bit)
{
	if (bitmap_has(set, bit))
		return false;
	vec_cover(&set->words, bit / 64);
	set->words.items[bit / 64] |= 1ULL << (bit % 64);
	return true;
}

/* Returns whether the bit was set. */
static inline bool bitmap_remove(struct bitmap *set, uint32_t bit)
{
	if (set->words.items == NULL || !bitmap_has(set, bit))
		return false;
	set->words.items[bit / 64] &= ~(1ULL << (bit % 64));
	return true;
}

/* The first member that is at least `from`, or BITMAP_END. */
static inline uint32_t bitmap_next(const struct bitmap *set, uint32_t from)
{
	uint64_t mask = ~0ULL << (from % 64);

	for (uint32_t word = from / 64; word < set->words.count; word++, mask = ~0ULL)
		if (set->words.items[word] & mask)
			return word * 64 + (uint32_t)__builtin_ctzll(set->words.items[word] & mask);
	return BITMAP_END;
}

static inline void bitmap_free(struct bitmap *set)
{
	vec_free(&set->words);
}
