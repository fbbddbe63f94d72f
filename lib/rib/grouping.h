/* Gives routes their next-hop groups in the workers' tables, or a promise of one. For rib.c. */
#pragma once

#include "rib/rib.h"

/*
 * A route names its group by a handle: the group itself, or a promise if none was free. A promise
 * cannot go into the table, and lasts as long as the group would.
 */
uint32_t grouping_hold_local(struct rib *rib, enum local_kind kind, struct next_hop hop);
void grouping_release_local(struct rib *rib, const struct local_route *route);
uint32_t grouping_learned(const struct rib *rib, uint32_t number);

/* The group for a handle; 0 if there is still none free. */
uint32_t grouping_redeem(struct rib *rib, uint32_t handle);

/* Tries again to give every group all its next hops. */
void grouping_complete(struct rib *rib);
