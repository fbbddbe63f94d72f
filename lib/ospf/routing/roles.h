/* What this router is to its areas: border router, user of a transit area, NSSA translator. */
#pragma once

#include "ospf/routing/catalog.h"

/* Has every route and advertisement revised if a role has changed. Returns whether one has. */
bool roles_update(struct routing *routing);

/* The bits of our router-LSA for an area (RFC 2328 12.4.1, RFC 3101 3.1). */
uint8_t roles_router_flags(const struct area *area);
