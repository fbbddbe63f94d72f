/*
 * Imported routes that differ only in their prefixes share an origin, and with it a group of the
 * RIB. An origin turns Linux's next hops into the RIB's gateways:
 *
 *   through the tap             the gateway is resolved recursively
 *   on a kernel interface       it is the next hop
 *   on any other interface      it is foreign
 */
#pragma once

#include "linux/routes/mirror.h"
#include "rib/gateways.h"

#define MAX_ORIGINS 65536

struct origin {
	struct map_key key;
	uint32_t users; /* routes; 0 in a free record */
	uint32_t protocol, type, metric, object;
	bool has_source;
	VEC(struct kernel_hop) hops; /* unless it has an object */

	enum rib_kind kind;
	VEC(struct next_hop) gateways;
	uint32_t groups[32 + 2]; /* by rib_least_length() */
};

struct origins {
	struct rib *rib;
	struct mirror mirror;
	uint32_t tap_ifindex;
	struct map interfaces; /* ours that are up, by ifindex; plus one */

	struct pool records;
	struct map by_key;
};

void origins_init(struct origins *origins, struct rib *rib);
/* The RIB is told nothing. */
void origins_free(struct origins *origins);

static inline struct origin *origin_at(const struct origins *origins, uint32_t index)
{
	return pool_at(&origins->records, index);
}

static inline uint32_t origin_of(const struct origins *origins, const struct rib_route *route)
{
	return rib_group_of(origins->rib, route)->number;
}

/* Returns 0 if there is none; or, for the second, no room for one. */
uint32_t origins_find(const struct origins *origins, const struct kernel_route *route);
uint32_t origins_provide(struct origins *origins, const struct kernel_route *route);

/* An origin lasts while it is held, or has a route. */
static inline void origins_hold(struct origins *origins, uint32_t index)
{
	origin_at(origins, index)->users++;
}

void origins_release(struct origins *origins, uint32_t index);

/* The RIB's group for one more route. It is given back once the route has left that group. */
uint32_t origins_take_group(struct origins *origins, uint32_t index, struct prefix prefix);
void origins_give_group(struct origins *origins, uint32_t id);

void origins_hops(const struct origins *origins, const struct origin *origin,
		  struct kernel_hops *hops);
/* Whether a next hop is on an interface that a rule's `interface` means. */
bool origins_leave_by(const struct origins *origins, const struct origin *origin,
		      const char *pattern);
/* Whether Linux may have removed routes, without a word, when it sent this news. */
bool origins_rest_on(const struct origins *origins, const struct news *news);

/* After a change of our interfaces. Each origin must then be revised, as after one of the mirror.
 */
void origins_map_interfaces(struct origins *origins);
/* Returns whether its routes may belong in other groups now. */
bool origins_revise(struct origins *origins, uint32_t index);
