/* Calculates touched destinations, a slice at a time, and acts on their routes. */
#pragma once

#include "ospf/routing/route.h"

void table_init(struct routing *routing);

/* The entry for a network. */
void table_route(struct routing *routing, const struct destination *destination,
		 struct route *route);

/* Revises what depends on the internal routes as a whole: roles, ranges and the ways to externals.
 */
void table_update_derived(struct routing *routing);
