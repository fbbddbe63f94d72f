/* What this router is to its areas: ABR, user of a transit area, NSSA translator. */
#pragma once

#include "ospf/routes/route_db.h"

/* Has every route and advertisement revised if a role has changed. Returns whether one has. */
bool roles_update(struct routing *routing);

/* Whether a working virtual link of ours crosses the area. */
bool roles_carries_our_virtual_link(const struct area *area);
