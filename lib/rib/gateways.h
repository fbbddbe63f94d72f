/*
 * Routes that name gateways, and leave it to the RIB to find the next hops: static routes and the
 * kernel's. A gateway on a named interface needs only that link. One on ANY_INTERFACE is resolved
 * recursively, by the longest match among all routes, and is resolved again when that changes.
 * Forwarders see only the result, so a million routes through one gateway move in one step.
 */
#pragma once

#include "rib/rib.h"

/* In place of a gateway's interface. NO_INTERFACE there counts as a link that is down. */
#define ANY_INTERFACE (NO_INTERFACE + 1U)
#define ANY_LINK (NO_INTERFACE + 2U)	      /* whichever has a connected route to it */
#define FOREIGN_INTERFACE (NO_INTERFACE + 3U) /* one of Linux's that is up, and not ours */

/* A gateway may rest on a route that rests on another, and so on, this many times. */
#define MAX_RECURSION 8

struct rib_gateways {
	enum rib_kind kind; /* RIB_NEXT_HOPS without any is a route that refuses packets */
	const struct next_hop *list;
	uint32_t count;
};

/*
 * A route cannot lead to its own gateway. So one that covers it needs a group apart, which only a
 * longer prefix may resolve. Returns the least length of that, or 0.
 */
uint32_t rib_least_length(const struct rib_gateways *gateways, struct prefix prefix);

struct rib_group_params {
	enum rib_source source;
	uint32_t number, metric, least_length; /* see struct rib_group */
};

/* Returns the group's number in the RIB. It is removed after its last route. */
uint32_t rib_add_gateways(struct rib *rib, struct rib_group_params params,
			  const struct rib_gateways *gateways);
void rib_change_gateways(struct rib *rib, uint32_t id, const struct rib_gateways *gateways);
void rib_remove_gateways(struct rib *rib, uint32_t id);

/* A source may have any number of these routes for a prefix. Returns the index. */
uint32_t rib_add_candidate(struct rib *rib, struct prefix prefix, uint32_t group,
			   uint32_t preference);
void rib_change_candidate(struct rib *rib, uint32_t index, uint32_t group, uint32_t preference);
void rib_remove_candidate(struct rib *rib, uint32_t index);

/* Does at once what is otherwise done in slices. */
void rib_settle(struct rib *rib);

static inline const struct hop_set *rib_gateways_of(const struct rib *rib,
						    const struct rib_route *route)
{
	return hops_of(&rib->sets, rib_group_of(rib, route)->gateways);
}
