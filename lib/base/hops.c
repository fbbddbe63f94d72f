#include "base/hops.h"

#include <string.h>

static int compare_hops(const void *left, const void *right)
{
	const struct next_hop *a = left, *b = right;

	return a->interface != b->interface ? ORDER(a->interface, b->interface)
					    : ORDER(a->via, b->via);
}

/* The third word counts up past sets whose hash is the same. */
static struct map_key contents_key(const struct next_hop *hops, uint32_t count)
{
	uint64_t hash = count;

	for (uint32_t i = 0; i < count; i++)
		hash = hash_mix(hash + ((uint64_t)hops[i].interface << 32 | hops[i].via));
	return (struct map_key){ (uint32_t)hash, (uint32_t)(hash >> 32), 0 };
}

hops_t hops_intern(struct hop_sets *sets, struct next_hop *hops, uint32_t given)
{
	uint32_t count = 0, index;

	qsort(hops, given, sizeof(*hops), compare_hops);
	for (uint32_t i = 0; i < given && count < MAX_NEXT_HOPS; i++)
		if (count == 0 || compare_hops(&hops[count - 1], &hops[i]) != 0)
			hops[count++] = hops[i];

	struct map_key key = contents_key(hops, count);
	struct hop_set *set;

	for (; (index = map_get(&sets->by_contents, key)) != 0; key.c++) {
		set = pool_at(&sets->sets, index);
		if (set->count == count && memcmp(set->hops, hops, count * sizeof(*hops)) == 0)
			return index;
	}
	index = pool_take(&sets->sets);
	map_put(&sets->by_contents, key, index);
	set = pool_at(&sets->sets, index);
	set->hops = memory_copy(hops, count * sizeof(*hops));
	set->count = count;
	for (uint32_t i = 0; i < count; i++)
		set->direct_count += hops[i].via == 0;
	return index;
}

const struct hop_set *hops_of(const struct hop_sets *sets, hops_t set)
{
	static const struct hop_set empty;

	return set == 0 ? &empty : pool_at(&sets->sets, set);
}

hops_t hops_single(struct hop_sets *sets, struct next_hop hop)
{
	return hops_intern(sets, &hop, 1);
}

hops_t hops_merge(struct hop_sets *sets, hops_t a, hops_t b)
{
	struct map_key key = { LESSER(a, b), GREATER(a, b), 0 };
	uint32_t merged = map_get(&sets->unions, key);

	if (merged != 0)
		return merged;

	const struct hop_set *first = pool_at(&sets->sets, a), *second = pool_at(&sets->sets, b);
	struct next_hop hops[2 * MAX_NEXT_HOPS];

	memcpy(hops, first->hops, first->count * sizeof(*hops));
	memcpy(hops + first->count, second->hops, second->count * sizeof(*hops));
	merged = hops_intern(sets, hops, first->count + second->count);
	map_put(&sets->unions, key, merged);
	return merged;
}

hops_t hops_through(struct hop_sets *sets, hops_t set, ipv4_t via)
{
	const struct hop_set *given = hops_of(sets, set);
	struct next_hop hops[MAX_NEXT_HOPS];

	if (given->direct_count == 0)
		return set;
	for (uint32_t i = 0; i < given->count; i++) {
		hops[i] = given->hops[i];
		if (hops[i].via == 0)
			hops[i].via = via;
	}
	return hops_intern(sets, hops, given->count);
}

bool hop_sets_need_sweep(const struct hop_sets *sets)
{
	return sets->sets.count + sets->unions.count / 8 > 2 * sets->kept_last_sweep + 256;
}

void hop_sets_sweep(struct hop_sets *sets, const struct bitmap *used)
{
	map_free(&sets->unions);
	map_free(&sets->by_contents);
	for (uint32_t index = 1; index < sets->sets.end; index++) {
		struct hop_set *set = pool_at(&sets->sets, index);

		if (set->hops == NULL)
			continue;
		if (!bitmap_has(used, index)) {
			free(set->hops);
			pool_give(&sets->sets, index);
			continue;
		}

		struct map_key key = contents_key(set->hops, set->count);

		while (map_get(&sets->by_contents, key) != 0)
			key.c++;
		map_put(&sets->by_contents, key, index);
	}
	sets->kept_last_sweep = sets->sets.count;
}

void hop_sets_init(struct hop_sets *sets)
{
	*sets = (struct hop_sets){ .sets = POOL_OF(struct hop_set) };
}

void hop_sets_free(struct hop_sets *sets)
{
	hop_sets_sweep(sets, &(struct bitmap){ 0 });
	pool_free(&sets->sets);
}

bool hop_sets_equal(const struct hop_set *a, const struct hop_set *b)
{
	return a->count == b->count &&
	       (a->count == 0 || memcmp(a->hops, b->hops, a->count * sizeof(*a->hops)) == 0);
}
