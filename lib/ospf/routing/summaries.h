/* The summary-LSAs of a border router (RFC 2328 12.4.3, RFC 3101 2.7, RFC 3509 2.2). */
#pragma once

#include "ospf/routing/route.h"

/* Each brings all areas in line with one destination, and returns whether any has a summary. */
bool summaries_for_network(struct routing *routing, struct prefix prefix,
			   const struct route *route);
bool summaries_for_router(struct routing *routing, uint32_t router_id);
