/* Every change of a route, with the choice and the word to others that follow. For lib/rib. */
#pragma once

#include "rib/rib.h"

/* Returns the route's index. OSPF and the restored routes may have only one for a prefix. */
uint32_t selection_add(struct rib *rib, enum rib_source source, struct prefix prefix,
		       uint32_t group, uint32_t preference);
void selection_change(struct rib *rib, uint32_t index, uint32_t group, uint32_t preference);
void selection_remove(struct rib *rib, uint32_t index);
/* Chooses again, after a link or a gateway has changed or for a prefix that waits. */
void selection_review(struct rib *rib, struct prefix prefix);
