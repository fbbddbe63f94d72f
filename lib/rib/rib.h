/*
 * The routing information base. It holds the routes of every source, chooses for each prefix the
 * usable one with the lowest preference, and gives that to a forwarder. A route that finds no room
 * there waits, and is tried again when another goes.
 */
#pragma once

#include "base/rate_limit.h"
#include "base/timer.h"
#include "net/interfaces.h"
#include "rib/forwarder.h"
#include "rib/routes.h"

/* Connected and static routes are "configured", and the others "learned". */
enum rib_source {
	RIB_CONNECTED,
	RIB_STATIC,
	RIB_OSPF,
	RIB_RESTORED, /* OSPF's from before a graceful restart */
	RIB_SOURCES,
};

struct rib_group {
	enum rib_kind kind;
	uint32_t set;
	uint32_t users; /* of one that configured routes share */
};

struct rib {
	struct rib_forwarder forwarder;
	const struct interface_table *interfaces;
	struct timers *timers;

	struct route_table routes;
	struct {
		struct bitmap routes;
		uint32_t count;
		struct bitmap hashes; /* a Bloom filter of its prefixes since it was last empty */
		VEC(uint32_t) groups; /* by the source's own numbers */
	} sources[RIB_SOURCES];

	struct pool groups;
	struct map shared_groups; /* by next hop and kind */
	struct hop_sets sets;
	VEC(uint32_t) set_users;

	/* The forwarder has room for every configured prefix, so the limit is for the others. */
	uint32_t limit, installed_count;
	uint32_t configured_count; /* configured prefixes whose best route is one to list */

	struct {
		struct bitmap routes;
		uint32_t count, cursor, left_to_try;
		struct timer admission, retry;
		struct rate_limit complaints;
	} waiting;
};

void rib_init(struct rib *rib, const struct rib_forwarder *forwarder,
	      const struct interface_table *interfaces, struct timers *timers, uint32_t limit);
/* Routes that are installed stay, even past a lowered limit. */
void rib_set_limit(struct rib *rib, uint32_t limit);
/* The forwarder is told nothing. */
void rib_free(struct rib *rib);

/*
 * For sources of learned routes. Each numbers its own groups, from 1. A group is set before its
 * first route and released after its last. Number 0 withdraws a route.
 */
void rib_set_group(struct rib *rib, enum rib_source source, uint32_t number,
		   const struct next_hop *hops, uint32_t count);
void rib_release_group(struct rib *rib, enum rib_source source, uint32_t number);
void rib_set_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number);
/* The same but faster, for a source that knows that it has no route for the prefix. */
void rib_add_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number);

/* For the forwarder: it has failed to set this route after all. Stale news is ignored. */
void rib_refuse(struct rib *rib, struct prefix prefix, uint32_t group, const char *advice);

/* Routes have indices from 1 to below this. A record in between may be free. */
static inline uint32_t rib_end(const struct rib *rib)
{
	return rib->routes.records.end;
}

static inline const struct rib_route *rib_at(const struct rib *rib, uint32_t index)
{
	return route_table_at(&rib->routes, index);
}

/* The index of a source's next route, or 0. The RIB may change between calls. */
static inline uint32_t rib_next_of(const struct rib *rib, enum rib_source source, uint32_t after)
{
	const uint32_t index = bitmap_next(&rib->sources[source].routes, after + 1);

	return index != BITMAP_END ? index : 0;
}

#define each_index_of_source(index, rib, source) \
	for (uint32_t index = 0; (index = rib_next_of(rib, source, index)) != 0;)

/* The index of a source's newest route for exactly this prefix, or 0. */
uint32_t rib_find(const struct rib *rib, enum rib_source source, struct prefix prefix);
/* The route that is chosen for exactly this prefix, or NULL. */
const struct rib_route *rib_best(const struct rib *rib, struct prefix prefix);
bool rib_is_waiting(const struct rib *rib, struct prefix prefix);

static inline const struct rib_group *rib_group_of(const struct rib *rib,
						   const struct rib_route *route)
{
	return pool_at(&rib->groups, route->group);
}

/* An own or a broadcast address has its interface as its one next hop. */
static inline const struct hop_set *rib_hops(const struct rib *rib, const struct rib_route *route)
{
	return hops_of(&rib->sets, rib_group_of(rib, route)->set);
}

static inline bool rib_is_configured(const struct rib_route *route)
{
	return route->source == RIB_CONNECTED || route->source == RIB_STATIC;
}

/* A configured route needs its link. The source of a learned one sees to that itself. */
bool rib_is_usable(const struct rib *rib, const struct rib_route *route);
/* Whether operators think of it as a route. Of our own addresses only loopbacks count. */
bool rib_is_listed(const struct rib *rib, const struct rib_route *route);

static inline uint32_t rib_route_count(const struct rib *rib)
{
	return rib->installed_count + rib->configured_count;
}
