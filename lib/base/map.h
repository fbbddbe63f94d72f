/*
 * A hash table from three words to a number other than zero. All zeroes is an empty one.
 * It serves where rte_hash does not fit: many small tables whose size is not known beforehand.
 */
#pragma once

#include <stddef.h>

#include "base/address.h"

struct map_key {
	uint32_t a, b, c;
};

struct map_entry {
	struct map_key key;
	uint32_t value; /* 0 in a free entry */
};

struct map {
	struct map_entry *entries;
	uint32_t count, capacity;
};

static inline struct map_key prefix_key(struct prefix prefix)
{
	return (struct map_key){ .a = prefix.address, .b = prefix.length };
}

/* Returns 0 if the key is absent. */
uint32_t map_get(const struct map *map, struct map_key key);
void map_put(struct map *map, struct map_key key, uint32_t value);
/* Where the key's value is. If that is 0 the key is new, and the caller must give it one at once.
 */
uint32_t *map_place(struct map *map, struct map_key key);
void map_remove(struct map *map, struct map_key key);
void map_prefetch(const struct map *map, struct map_key key);
/* Makes room for so many keys. Memory is taken only as it is used. */
void map_reserve(struct map *map, uint32_t count);
void map_free(struct map *map);

/* `entry` points at each in turn, in no order. The map must not change meanwhile. */
#define map_each(entry, map) \
	for (const struct map_entry *entry = map_next(map, NULL); entry != NULL; \
	     entry = map_next(map, entry))

static inline const struct map_entry *map_next(const struct map *map, const struct map_entry *after)
{
	for (size_t at = after != NULL ? (size_t)(after - map->entries) + 1 : 0; at < map->capacity;
	     at++)
		if (map->entries[at].value != 0)
			return &map->entries[at];
	return NULL;
}

/* Spreads every bit of the input over the result. */
static inline uint64_t hash_mix(uint64_t value)
{
	value = (value ^ (value >> 32)) * 0x9e3779b97f4a7c15ULL;
	value = (value ^ (value >> 29)) * 0xbf58476d1ce4e5b9ULL;
	return value ^ (value >> 32);
}

static inline uint64_t hash_text(const char *text, size_t length)
{
	uint64_t hash = 0;

	for (size_t i = 0; i < length; i++)
		hash = hash_mix(hash + (uint8_t)text[i]);
	return hash;
}
