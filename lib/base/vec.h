/* A growing array. All zeroes is an empty one; growth moves the items. */
#pragma once

#include <stdint.h>

#include "base/memory.h"

#define VEC(type) \
	struct { \
		type *items; \
		uint32_t count, capacity; \
	}

/* New room is zeroed. */
__attribute__((returns_nonnull)) void *vec_grow(void *items, uint32_t *capacity, uint32_t needed,
						size_t item_size);

#define vec_reserve(vec, needed) \
	((vec)->items = (needed) <= (vec)->capacity && (vec)->items != NULL \
				? (vec)->items \
				: vec_grow((vec)->items, &(vec)->capacity, (needed), \
					   sizeof(__typeof__(*(vec)->items))))

#define vec_push(vec, ...) \
	(vec_reserve(vec, (vec)->count + 1), (vec)->items[(vec)->count] = (__VA_ARGS__), \
	 (void)(vec)->count++)

/* Makes `index` valid, for an array that is filled sparsely. */
#define vec_cover(vec, index) \
	(vec_reserve(vec, (index) + 1u), (vec)->count = GREATER((vec)->count, (index) + 1u))

/* Fills the hole with the last item. */
#define vec_remove(vec, item) (*(item) = (vec)->items[--(vec)->count])

/* Removes every item with this value, and keeps the order of the rest. */
#define vec_erase(vec, value) \
	do { \
		uint32_t kept_ = 0; \
		for (uint32_t at_ = 0; at_ < (vec)->count; at_++) \
			if ((vec)->items[at_] != (value)) \
				(vec)->items[kept_++] = (vec)->items[at_]; \
		(vec)->count = kept_; \
	} while (0)

/* For items without padding. */
#define vec_equal(a, b) \
	((a)->count == (b)->count && \
	 ((a)->count == 0 || \
	  memcmp((a)->items, (b)->items, (a)->count * sizeof(*(a)->items)) == 0))

#define vec_free(vec) (free((vec)->items), (vec)->items = NULL, (vec)->count = (vec)->capacity = 0)

/* `item` points at each in turn. The array must not grow meanwhile. */
#define vec_each(item, vec) \
	for (__typeof__(*(vec)->items) *item = (vec)->items; \
	     item != NULL && item < (vec)->items + (vec)->count; item++)
