/*
 * The default route that each ABR gives a stub area (RFC 2328 12.4.3.1) or an NSSA (RFC 3101 2.7).
 *
 * An ABR without a backbone neighbour can deliver little of what that draws. If the area has
 * another ABR, it therefore offers its default as a last resort, at a cost above any usual one, and
 * itself follows the other's. It never withdraws it, since the other may be as badly off.
 */
#pragma once

#include "ospf/routes/route_db.h"

#define LAST_RESORT_COST 0x100000

/* Whether we are the area's last resort, for its role. */
bool default_route_is_last_resort(const struct area *area);

/* Whether a summary or an external is a default that we, as an ABR, must not use. */
bool default_route_is_barred(const struct routing *routing, const struct advertisement *advert);
