/* Area address ranges (RFC 2328 3.5, 12.4.3). */
#pragma once

#include "ospf/routing/catalog.h"

/* The most specific of the area's ranges that covers the prefix, or NULL. */
const struct range_params *range_covering(const struct area *area, struct prefix prefix);

/* Finds which ranges are active, and at what cost. */
void ranges_update(struct area *area);
