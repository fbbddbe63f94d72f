/* The RIB's next-hop groups. For lib/rib. */
#pragma once

#include "rib/rib.h"

/* A set lasts while it is held. */
uint32_t grouping_hold_set(struct rib *rib, const struct next_hop *hops, uint32_t count);
void grouping_release_set(struct rib *rib, uint32_t set);

/* It has no next hops yet. */
uint32_t grouping_create(struct rib *rib, enum rib_kind kind);
void grouping_set_hops(struct rib *rib, uint32_t id, enum rib_kind kind,
		       const struct next_hop *hops, uint32_t count);
void grouping_destroy(struct rib *rib, uint32_t id);
