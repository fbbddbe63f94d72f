/*
 * Area address ranges (RFC 2328 3.5, 12.4.3). An ABR advertises a range in one summary-LSA, in
 * place of the area's networks inside it, its components. The range is active while it has one, and
 * costs as much as the dearest; under RFC 1583, as the cheapest.
 */
#pragma once

#include "ospf/routes/route.h"

/* The most specific of the area's ranges that covers the prefix, or NULL. */
const struct range_params *range_covering(const struct area *area, struct prefix prefix);
/* The one with exactly this prefix, or NULL. */
const struct range_params *range_at(const struct area *area, struct prefix prefix);

static inline struct range_state *range_state_of(const struct area *area,
						 const struct range_params *range)
{
	return &area->routing->ranges.states[range - area->params.ranges.items];
}

/* Takes up the area's parameters. A range that stays keeps its cost until ranges_recount(). */
void ranges_configure(struct area *area);
void ranges_free(struct ranges *ranges);

/* Finds every component anew, by a walk of the area. */
void ranges_recount(struct area *area);

/* For each route that may have changed. A cost that falls back waits for ranges_settle(). */
void ranges_note_route(struct routing *routing, struct prefix prefix, const struct route *route);
void ranges_settle(struct area *area);
