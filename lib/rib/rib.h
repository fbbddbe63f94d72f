/*
 * Decides what goes into the workers' table: our own addresses, then connected, then static, then
 * learned routes. Only the configured ones are kept here; learned ones pass through.
 */
#pragma once

#include "rib/paths.h"

/* In order of preference. */
enum local_kind {
	LOCAL_ADDRESS,
	LOCAL_BROADCAST,
	LOCAL_CONNECTED,
	LOCAL_STATIC,
	LOCAL_BLACKHOLE,
	LOCAL_UNUSED, /* a free record */
	LOCAL_KINDS,
};

struct local_route {
	struct prefix prefix;
	enum local_kind kind;
	struct next_hop hop;
	uint32_t group;
	uint32_t next;	  /* the next for the same prefix; 0 at the end */
	uint32_t learned; /* in the first for a prefix: the group of a learned route, or 0 */
	bool is_counted;  /* likewise: whether the prefix has a route to list */
	uint32_t stamp;	  /* of a static route: the caller's, from when it was last set */
};

struct rib_group {
	uint32_t group; /* in the workers' tables; 0 while none is free */
	uint32_t set;
	uint32_t users; /* of a local one, which serves all local routes with the same next hop */
};

struct rib {
	struct dataplane *dataplane;
	struct paths paths;

	VEC(struct local_route) locals; /* from index 1 */
	VEC(uint32_t) unused_locals;
	struct map first_local;
	uint32_t local_count; /* prefixes in `locals` with a route to list */
	struct pool local_groups;
	struct map local_group_by_hop;

	VEC(struct rib_group) learned_groups; /* by the protocol's number */
	uint32_t learned_limit;
	uint32_t installed_count; /* learned routes in the table, without those in `locals` */
	struct map waiting;	  /* routes that found no room, with their groups */
	uint32_t waiting_cursor, left_to_try;
	struct timer admission, retry;
	struct rate_limit complaints;
};

/* Local routes for each interface, at most; the table needs room for them besides the limit. */
#define LOCALS_PER_INTERFACE 5

void rib_init(struct rib *rib, struct ip_stack *stack, uint32_t learned_limit);
void rib_set_limit(struct rib *rib, uint32_t learned_limit);
void rib_free(struct rib *rib);

/* Local routes come before any learned one. Each returns false if a route must wait for room. */
bool rib_add_interface(struct rib *rib, uint32_t interface);
bool rib_add_local(struct rib *rib, struct prefix prefix, enum local_kind kind,
		   struct next_hop hop);

void rib_remove_local(struct rib *rib, struct prefix prefix, enum local_kind kind,
		      uint32_t interface);
/* Its static routes stay. */
void rib_remove_interface(struct rib *rib, uint32_t interface);

/* Adds a prefix's one static route, or changes it without a gap. A NULL hop is a blackhole. */
void rib_set_static(struct rib *rib, struct prefix prefix, const struct next_hop *hop,
		    uint32_t stamp);

/* Tells the data plane and ARP too. Static routes may be many, so the caller sets those again. */
void rib_set_link(struct rib *rib, uint32_t interface, bool is_up);

/* For the routing protocol; see struct ospf_host. */
void rib_set_group(struct rib *rib, uint32_t number, const struct next_hop *hops, uint32_t count);
void rib_release_group(struct rib *rib, uint32_t number);
void rib_set_route(struct rib *rib, struct prefix prefix, uint32_t number, bool is_new);

#define each_local(route, rib, prefix) \
	for (const struct local_route *route = rib_first_local(rib, prefix); route != NULL; \
	     route = route->next != 0 ? &(rib)->locals.items[route->next] : NULL)

struct local_route *rib_first_local(const struct rib *rib, struct prefix prefix);

static inline bool local_is_static(const struct local_route *route)
{
	return route->kind == LOCAL_STATIC || route->kind == LOCAL_BLACKHOLE;
}

/* The local route that is in force for exactly this prefix, or NULL. */
const struct local_route *rib_local_winner(const struct rib *rib, struct prefix prefix);

/* Whether operators think of it as a route. Of our own addresses only loopbacks count. */
bool rib_is_listed(const struct rib *rib, const struct local_route *route);

bool rib_is_waiting(const struct rib *rib, struct prefix prefix);

/* For what the workers' tables have refused, and may take later without a route going. */
static inline void rib_retry_later(struct rib *rib)
{
	timer_hasten(rib->paths.stack->timers, &rib->retry, SECONDS(1));
}

uint32_t rib_route_count(const struct rib *rib);
