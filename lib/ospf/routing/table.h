/* Calculates touched destinations, a slice at a time, and acts on their routes. */
#pragma once

#include "ospf/routing/route.h"

void table_init(struct routing *routing);

/* The entry for a network. */
void table_route(struct routing *routing, const struct destination *destination,
		 struct route *route);

/* Revises our roles. If those or the settings have changed, then all that rests on them too. */
void table_update_derived(struct routing *routing);
