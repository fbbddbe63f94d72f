/* Shows OSPF's routes to filters, and decides which of them the daemon is given. */
#pragma once

#include "ospf/routes/route.h"

/* Of an external route with several paths, the tag from the highest router ID. Otherwise 0. */
uint32_t route_tag(const struct routing *routing, const struct route *route);

struct filter_verdict route_verdict(const struct routing *routing, const struct filter *filter,
				    struct prefix prefix, const struct route *route);

/* Whether `route_filter` is asked. Our discard routes and our own networks are not learned. */
bool route_is_filtered(const struct routing *routing, const struct route *route);

/* The preference with which the daemon gets the route, or 0 if it gets none. */
uint32_t route_preference(const struct routing *routing, struct prefix prefix,
			  const struct route *route);
