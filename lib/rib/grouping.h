/* The RIB's next-hop groups. For lib/rib. */
#pragma once

#include "rib/rib.h"

/* The group of all configured routes of this kind and next hop. A blackhole has none. */
uint32_t grouping_hold(struct rib *rib, enum rib_kind kind, const struct next_hop *hop);
void grouping_release(struct rib *rib, uint32_t id);
