/* The summary-LSAs of an ABR (RFC 2328 12.4.3, RFC 3101 2.7, RFC 3509 2.2). */
#pragma once

#include "ospf/routes/route.h"

/* Each brings all areas in line with one destination, and returns whether any has a summary. */
bool summaries_for_network(struct routing *routing, const struct destination *destination,
			   const struct route *route);
bool summaries_for_router(struct routing *routing, const struct destination *destination);
