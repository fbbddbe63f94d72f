#include "base/map.h"

#include <string.h>

#include "base/memory.h"

static uint32_t home_of(const struct map *map, struct map_key key)
{
	uint64_t folded = ((uint64_t)key.a << 32 | key.b) + key.c * 0xd6e8feb86659fd93ULL;

	return (uint32_t)hash_mix(folded) & (map->capacity - 1);
}

/* The key's entry, or the free one where it belongs. */
static struct map_entry *probe(const struct map *map, struct map_key key)
{
	for (uint32_t at = home_of(map, key);; at = (at + 1) & (map->capacity - 1)) {
		struct map_entry *entry = &map->entries[at];

		if (entry->value == 0 ||
		    (entry->key.a == key.a && entry->key.b == key.b && entry->key.c == key.c))
			return entry;
	}
}

void map_reserve(struct map *map, uint32_t count)
{
	struct map old = *map;

	if (count <= old.capacity / 4 * 3)
		return;
	for (map->capacity = 16; count > map->capacity / 4 * 3;)
		map->capacity *= 2;
	map->entries = memory_zeroed(map->capacity, sizeof(*map->entries));
	/* Has the kernel supply the pages now, and not all during the first few entries. */
	memset(map->entries, 0, map->capacity * sizeof(*map->entries));
	for (uint32_t i = 0; i < old.capacity; i++)
		if (old.entries[i].value != 0)
			*probe(map, old.entries[i].key) = old.entries[i];
	free(old.entries);
}

uint32_t map_get(const struct map *map, struct map_key key)
{
	return map->count == 0 ? 0 : probe(map, key)->value;
}

void map_prefetch(const struct map *map, struct map_key key)
{
	if (map->capacity > 0)
		__builtin_prefetch(&map->entries[home_of(map, key)]);
}

uint32_t *map_place(struct map *map, struct map_key key)
{
	if (map->count >= map->capacity / 4 * 3)
		map_reserve(map, map->count + 1);

	struct map_entry *entry = probe(map, key);

	map->count += entry->value == 0;
	entry->key = key;
	return &entry->value;
}

void map_put(struct map *map, struct map_key key, uint32_t value)
{
	*map_place(map, key) = value;
}

void map_remove(struct map *map, struct map_key key)
{
	struct map_entry *entry = map->count == 0 ? NULL : probe(map, key);

	if (entry == NULL || entry->value == 0)
		return;

	/* Close the gap, so that no later entry is cut off from its home. */
	uint32_t mask = map->capacity - 1;
	uint32_t gap = (uint32_t)(entry - map->entries);

	for (uint32_t at = (gap + 1) & mask; map->entries[at].value != 0; at = (at + 1) & mask) {
		if (((at - home_of(map, map->entries[at].key)) & mask) >= ((at - gap) & mask)) {
			map->entries[gap] = map->entries[at];
			gap = at;
		}
	}
	map->entries[gap].value = 0;
	map->count--;
}

void map_free(struct map *map)
{
	free(map->entries);
	*map = (struct map){ 0 };
}
