/*
 * The routing information base. It holds the routes of every source, chooses for each prefix the
 * usable one with the lowest preference, and gives that to a forwarder. A route that finds no room
 * there waits, and is tried again when another goes. Listeners hear of each change.
 */
#pragma once

#include "base/address_index.h"
#include "base/rate_limit.h"
#include "base/timer.h"
#include "net/interfaces.h"
#include "rib/forwarder.h"
#include "rib/routes.h"

/*
 * Connected and static routes are "configured", and the others "learned". Between routes of equal
 * preference, the earlier source wins.
 */
enum rib_source {
	RIB_CONNECTED,
	RIB_STATIC,
	RIB_OSPF,
	RIB_RESTORED, /* OSPF's from before a graceful restart */
	RIB_KERNEL,   /* other programs', from a table of Linux */
	RIB_SOURCES,
};

/* What a route has unless it is given another. The lowest wins. */
extern const uint8_t rib_preferences[RIB_SOURCES];
/* In place of a preference: the route is kept, so that it can be explained, but never used. */
#define RIB_REJECTED 256

/* What has come of a group's gateways; see gateways.h. With several, the first of these counts. */
enum rib_reach {
	REACH_RESOLVED,
	REACH_FOREIGN, /* only Linux can forward there */
	REACH_CIRCULAR,
	REACH_UNRESOLVED,
	REACH_LINK_DOWN,
};

struct rib_group {
	enum rib_kind kind;
	uint32_t set;	/* the next hops that forwarders see */
	uint32_t users; /* routes */

	/* Of a group that was given gateways. */
	uint32_t gateways; /* a set too */
	uint32_t metric;   /* decides among one source's routes of equal preference */
	uint32_t number;   /* its source's name for it */
	uint8_t source, given_kind, least_length;
	uint8_t reach;
	uint8_t depth; /* how many other routes it is resolved through */
	bool resolves_others;
};

/* The RIB is in the middle of a change, so a callback only takes note. The last two may be NULL. */
struct rib_listener {
	void *context;
	uint32_t sources; /* a bit for each whose prefixes concern it */
	/* One of the prefix's routes has come, gone or changed, in itself or in being usable. */
	void (*on_prefix)(void *context, struct prefix prefix);
	/* A group has other next hops, or with NULL has been released. */
	void (*on_group)(void *context, uint32_t id, const struct rib_group *group);
	void (*on_link)(void *context, interface_index_t interface);
};

struct rib {
	struct rib_forwarder forwarder;
	const struct interface_table *interfaces;
	struct timers *timers;

	VEC(struct rib_listener) listeners;
	uint32_t heard_sources;

	struct route_table routes;
	struct {
		struct bitmap routes;
		uint32_t count;
		struct bitmap hashes;	/* a Bloom filter of its prefixes since it was last empty */
		VEC(uint32_t) groups;	/* by the source's own numbers */
		uint32_t review_cursor; /* see resolution.c */
		uint8_t reviews_left;
	} sources[RIB_SOURCES];

	struct pool groups;
	struct map shared_groups; /* of configured routes */
	struct hop_sets sets;
	VEC(uint32_t) set_users;

	struct {
		struct bitmap groups,
			recursive; /* all that have any; those that name no interface */
		struct bitmap stale;
		struct address_index addresses; /* of the recursive ones */
		uint32_t cursor;
		bool are_all_stale, are_recursive_stale, is_in_round;
		struct timer timer;
	} gateways;

	/* The forwarder has room for every configured prefix, so the limit is for the others. */
	uint32_t limit, installed_count;
	uint32_t kernel_installed_count, eviction_cursor;
	uint32_t configured_count; /* configured prefixes whose best route is one to list */

	struct {
		struct bitmap routes;
		uint32_t count, kernel_count, cursor, left_to_try;
		struct timer admission, retry;
		struct rate_limit complaints;
	} waiting;
};

/* Without a forwarder, every chosen route within the limit counts as installed. */
void rib_init(struct rib *rib, const struct rib_forwarder *forwarder,
	      const struct interface_table *interfaces, struct timers *timers, uint32_t limit);
/* Routes that are installed stay, even past a lowered limit. */
void rib_set_limit(struct rib *rib, uint32_t limit);
/* The forwarder is told nothing. */
void rib_free(struct rib *rib);

/* It takes the place of one with the same context. */
void rib_listen(struct rib *rib, struct rib_listener listener);
/* Whether every gateway is resolved, and every route chosen accordingly. */
static inline bool rib_is_settled(const struct rib *rib)
{
	return !timer_is_running(&rib->gateways.timer);
}

/*
 * For sources of learned routes. Each numbers its own groups, from 1. A group is set before its
 * first route and released after its last. Number 0 withdraws a route.
 */
void rib_set_group(struct rib *rib, enum rib_source source, uint32_t number,
		   const struct next_hop *hops, uint32_t count);
void rib_release_group(struct rib *rib, enum rib_source source, uint32_t number);
void rib_set_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number);
void rib_set_route_with(struct rib *rib, enum rib_source source, struct prefix prefix,
			uint32_t number, uint32_t preference);
/* The same but faster, for a source that knows that it has no route for the prefix. */
void rib_add_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number,
		   uint32_t preference);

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
/* The same, but a route by which only Linux can forward may win too. */
const struct rib_route *rib_preferred(const struct rib *rib, struct prefix prefix);
bool rib_is_waiting(const struct rib *rib, struct prefix prefix);

static inline struct rib_group *rib_group_at(const struct rib *rib, uint32_t id)
{
	return pool_at(&rib->groups, id);
}

static inline const struct rib_group *rib_group_of(const struct rib *rib,
						   const struct rib_route *route)
{
	return rib_group_at(rib, route->group);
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

/* A connected route needs its link, and others their gateways. OSPF sees to that itself. */
enum rib_reach rib_reach_of(const struct rib *rib, const struct rib_route *route);

static inline bool rib_is_usable(const struct rib *rib, const struct rib_route *route)
{
	return !route->is_rejected && rib_reach_of(rib, route) == REACH_RESOLVED;
}

static inline bool rib_is_foreign(const struct rib *rib, const struct rib_route *route)
{
	return !route->is_rejected && rib_reach_of(rib, route) == REACH_FOREIGN;
}

/* The lowest wins. A range's discard route has the last preference, and must yield to its members.
 */
static inline uint64_t rib_rank(const struct rib *rib, const struct rib_route *route)
{
	const struct rib_group *group = rib_group_of(rib, route);
	const bool is_last = route->source == RIB_OSPF && route->preference == UINT8_MAX;

	return (uint64_t)route->preference << 48 |
	       (uint64_t)(is_last ? RIB_SOURCES : route->source) << 40 |
	       (uint64_t)group->metric << 8 | (route->source == RIB_CONNECTED ? group->kind : 0);
}

/* Whether operators think of it as a route. Of our own addresses only loopbacks count. */
bool rib_is_listed(const struct rib *rib, const struct rib_route *route);

static inline uint32_t rib_route_count(const struct rib *rib)
{
	return rib->installed_count + rib->configured_count;
}
