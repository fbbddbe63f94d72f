/*
 * Our type 5 and type 7 LSAs: the routes that we redistribute (RFC 3101 2.3 and 2.4), an NSSA's
 * default, and translations (RFC 3101 3.2).
 */
#pragma once

#include "ospf/routes/route.h"

/* Brings them in line with one destination, and returns whether it has any, or a range. */
bool externals_update(struct routing *routing, destination_t index, const struct route *route);
