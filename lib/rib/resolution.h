/* Turns gateways into next hops, and keeps them so. For lib/rib. */
#pragma once

#include "rib/rib.h"

void resolution_init(struct rib *rib);
void resolution_free(struct rib *rib);

/* One group, at once. */
void resolution_resolve(struct rib *rib, uint32_t id);
/* Does one slice of what is due. */
void resolution_go_on(struct rib *rib);

/* These three tell what has changed. */
void resolution_note_links(struct rib *rib);
void resolution_note_group(struct rib *rib, struct rib_group *group);
void resolution_look_for_gateways(struct rib *rib, struct prefix prefix);

static inline void resolution_note_prefix(struct rib *rib, struct prefix prefix)
{
	if (address_index_count(&rib->gateways.addresses) > 0)
		resolution_look_for_gateways(rib, prefix);
}
