#include "rib/routes.h"

#include <string.h>

#include "base/map.h"

/* Buckets are split so many at a time, so that their records come from memory together. */
#define SPLITS_PER_STEP 64U
#define FETCH_DEPTH 4
/* So many prefixes in a row have buckets in a row, since routes mostly come in order. */
#define RUN_BITS 6

_Static_assert(sizeof(struct rib_route) == 16, "a million routes should stay small");

uint32_t route_hash(struct prefix prefix)
{
	const uint64_t number = (uint64_t)prefix.address >> (32 - prefix.length);

	return (uint32_t)(hash_mix((number >> RUN_BITS) << 8 | prefix.length) ^
			  number % (1U << RUN_BITS));
}

static uint32_t *bucket_of(const struct route_table *table, struct prefix prefix)
{
	const uint32_t place = route_hash(prefix) & table->mask;

	return &table->buckets
			.items[place < table->buckets.count ? place : place & table->mask / 2];
}

void route_table_prefetch(const struct route_table *table, struct prefix prefix)
{
	__builtin_prefetch(bucket_of(table, prefix));
}

uint32_t route_table_next(const struct route_table *table, struct prefix prefix, uint32_t after)
{
	uint32_t index =
		after != 0 ? route_table_at(table, after)->next : *bucket_of(table, prefix);

	while (index != 0 && !prefix_equal(rib_prefix(route_table_at(table, index)), prefix))
		index = route_table_at(table, index)->next;
	return index;
}

/* Shares a bucket's routes with the new bucket at `place + bit`, and keeps their order. */
static void split(struct route_table *table, uint32_t place, uint32_t bit)
{
	uint32_t *ends[] = { &table->buckets.items[place], &table->buckets.items[place + bit] };

	for (uint32_t index = *ends[0]; index != 0;) {
		struct rib_route *route = route_table_at(table, index);
		const bool moves = (route_hash(rib_prefix(route)) & bit) != 0;

		*ends[moves] = index;
		ends[moves] = &route->next;
		index = route->next;
	}
	*ends[0] = *ends[1] = 0;
}

/* Follows the chains of one step side by side. Record 0 is all zeroes, and ends each. */
static void fetch_buckets(const struct route_table *table, uint32_t first)
{
	volatile uint32_t reached[SPLITS_PER_STEP];

	for (uint32_t i = 0; i < SPLITS_PER_STEP; i++)
		reached[i] = table->buckets.items[first + i];
	for (int depth = 0; depth < FETCH_DEPTH; depth++)
		for (uint32_t i = 0; i < SPLITS_PER_STEP; i++)
			reached[i] = route_table_at(table, reached[i])->next;
}

/* Unlike vec_reserve(), this asks for huge pages and touches none before it is used. */
static void double_room(struct route_table *table)
{
	uint32_t *buckets = memory_zeroed(2 * (size_t)table->buckets.count, sizeof(*buckets));

	memcpy(buckets, table->buckets.items, table->buckets.count * sizeof(*buckets));
	free(table->buckets.items);
	table->buckets.items = buckets;
	table->buckets.capacity = 2 * table->buckets.count;
	table->mask = table->buckets.capacity - 1;
}

static void grow(struct route_table *table)
{
	if (table->buckets.count > table->mask)
		double_room(table);

	const uint32_t bit = table->mask / 2 + 1, first = table->buckets.count - bit;

	table->buckets.count += SPLITS_PER_STEP;
	fetch_buckets(table, first);
	for (uint32_t place = first; place < first + SPLITS_PER_STEP; place++)
		split(table, place, bit);
}

uint32_t route_table_add(struct route_table *table, const struct rib_route *route)
{
	if (table->records.count >= table->buckets.count)
		grow(table);

	const uint32_t index = pool_take(&table->records);
	uint32_t *bucket = bucket_of(table, rib_prefix(route));

	*route_table_at(table, index) = *route;
	route_table_at(table, index)->next = *bucket;
	*bucket = index;
	return index;
}

void route_table_remove(struct route_table *table, uint32_t index)
{
	const struct rib_route *route = route_table_at(table, index);
	uint32_t *link = bucket_of(table, rib_prefix(route));

	while (*link != index)
		link = &route_table_at(table, *link)->next;
	*link = route->next;
	pool_give(&table->records, index);
}

void route_table_init(struct route_table *table)
{
	*table = (struct route_table){ .records = POOL_OF(struct rib_route),
				       .mask = SPLITS_PER_STEP - 1 };
	vec_cover(&table->buckets, table->mask);
	/* So that record 0 can be read from the start. */
	pool_give(&table->records, pool_take(&table->records));
}

void route_table_free(struct route_table *table)
{
	pool_free(&table->records);
	vec_free(&table->buckets);
}
