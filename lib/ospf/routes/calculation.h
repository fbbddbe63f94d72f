/* Starts the calculation of the routing table, and gives its entries. */
#pragma once

#include "ospf/routes/route.h"

void calculation_init(struct routing *routing);

/* Calculates the trees at once, rather than when the SPF timer expires. None may be under way. */
void calculation_begin(struct routing *routing);

/* The routing table's entry for a network. */
void table_route(struct routing *routing, const struct destination *destination,
		 struct route *route);
