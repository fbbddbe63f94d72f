/*
 * The RIB's records, and their index by prefix. A route takes 16 bytes, and 4 in the index, which
 * grows a few buckets at a time (linear hashing), so that no step walks the whole table.
 */
#pragma once

#include "base/address.h"
#include "base/pool.h"

struct rib_route {
	ipv4_t address;
	uint32_t group; /* 0 in a free record */
	uint32_t next;	/* in its bucket, which has all routes of a prefix, the newest first */
	uint8_t length;
	uint8_t source;
	uint8_t preference;
	bool is_rejected : 1;	   /* by a filter */
	uint8_t reach : 3;	   /* its group's, when its prefix was last chosen for */
	bool is_best : 1;	   /* among the usable ones of its prefix */
	bool is_waiting : 1;	   /* it is the best, and the forwarder does not have it */
	bool is_limited : 1;	   /* it counts towards `installed_count` */
	bool is_counted_apart : 1; /* it counts towards `configured_count` */
};

struct route_table {
	struct pool records;
	VEC(uint32_t) buckets;
	uint32_t mask; /* the bits of a hash that choose a bucket, if that exists yet */
};

void route_table_init(struct route_table *table);
void route_table_free(struct route_table *table);

uint32_t route_hash(struct prefix prefix);
/* Lets other work hide the wait for the bucket of a route that is about to be added. */
void route_table_prefetch(const struct route_table *table, struct prefix prefix);

/* Returns its index, which stays the same until it is removed. */
uint32_t route_table_add(struct route_table *table, const struct rib_route *route);
void route_table_remove(struct route_table *table, uint32_t index);

static inline struct rib_route *route_table_at(const struct route_table *table, uint32_t index)
{
	return pool_at(&table->records, index);
}

static inline struct prefix rib_prefix(const struct rib_route *route)
{
	return (struct prefix){ route->address, route->length };
}

/* The next route for exactly this prefix, or 0. After index 0 comes the first. */
uint32_t route_table_next(const struct route_table *table, struct prefix prefix, uint32_t after);

#define each_route_index(index, table, prefix) \
	for (uint32_t index = 0; (index = route_table_next(table, prefix, index)) != 0;)
