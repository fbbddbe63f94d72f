/*
 * Ranges of externals: `external_ranges` for the routes that we redistribute, and an NSSA's type 7
 * address ranges (RFC 3101 2.2). An aggregate is such a range while it has routes, its members. One
 * LSA stands for them all, with the weight of the heaviest.
 *
 * An aggregate lasts as long as its members, and not as its parameters. So after a reload the
 * members move one by one, and none is without an LSA meanwhile.
 */
#pragma once

#include "ospf/routes/route.h"

/* A type and a metric as one number. Any type 2 weighs more than any type 1. */
#define WEIGHT_TYPE2 (LS_INFINITY + 1)

static inline uint32_t weight_of(bool is_type2, uint32_t metric)
{
	return (is_type2 ? WEIGHT_TYPE2 : 0) | LESSER(metric, LS_INFINITY - 1);
}

struct aggregate {
	struct prefix prefix;
	uint32_t scope; /* of its NSSA; SCOPE_AS for the routes that we redistribute */
	uint32_t next;	/* with the same prefix */
	uint32_t tag;
	uint32_t members, nssa_only_members;
	uint32_t weight; /* the highest of those that `weights` counts */
	struct map weights;
	advertisement_t pin;	/* keeps its destination in the route database */
	bool is_announced;	/* its LSAs have been originated */
	bool is_gathering;	/* see aggregate_is_whole() */
	uint32_t gathers_until; /* a position in the queue of externals */
	uint64_t due_at;	/* when it is announced even if it is not whole */
};

/* What a destination asks to be. */
struct member {
	const struct range_params *range; /* NULL, or one that is not advertised, for no member */
	uint32_t scope, weight;
	bool nssa_only;
};

void aggregates_init(struct aggregates *aggregates);
void aggregates_free(struct aggregates *aggregates);
/* Gives a second routing table the discard routes of the first. */
void aggregates_copy(struct routing *to, const struct routing *from);

/* The most specific range that covers the prefix, or NULL. */
const struct range_params *external_range_covering(const struct routing *routing,
						   struct prefix prefix);
const struct range_params *nssa_range_covering(const struct area *nssa, struct prefix prefix);

/* Has the aggregate calculated again if that changes it. Returns the aggregate, or NULL. */
const struct aggregate *aggregates_enter(struct routing *routing, destination_t index,
					 enum member_kind kind, struct member member);

/*
 * Whether every route that was waiting to be calculated has had the chance to join. Ask again
 * until it has.
 */
bool aggregate_is_whole(struct routing *routing, struct aggregate *aggregate);

/* The first with this prefix, or the one after `after`; NULL at the end. */
struct aggregate *aggregates_next(const struct routing *routing, struct prefix prefix,
				  const struct aggregate *after);

#define each_aggregate(each, routing, prefix) \
	for (struct aggregate *each = NULL; \
	     (each = aggregates_next(routing, prefix, each)) != NULL;)

/* Puts the discard route in place of an external route, or of none. */
void aggregates_discard(const struct routing *routing, struct prefix prefix, struct route *route);
