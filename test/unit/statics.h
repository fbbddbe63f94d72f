/* An interface's one address, and a prefix's one static route. */
#pragma once

#include "rib/configured.h"

static inline bool rib_add_interface(struct rib *rib, interface_index_t interface)
{
	return rib_add_address(rib, interface, rib->interfaces->at[interface].address);
}

/* A NULL hop is a blackhole. */
static inline void rib_set_static(struct rib *rib, struct prefix prefix, const struct next_hop *hop)
{
	const struct rib_static route = {
		1, { hop != NULL ? RIB_NEXT_HOPS : RIB_BLACKHOLE, hop, hop != NULL }
	};

	rib_set_statics(rib, prefix, &route, 1);
}

static inline void rib_remove_static(struct rib *rib, struct prefix prefix)
{
	rib_set_statics(rib, prefix, NULL, 0);
}
