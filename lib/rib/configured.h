/* Connected and static routes. Those with the same next hop share a group. */
#pragma once

#include "rib/rib.h"

/* Connected routes for each interface, at most; the forwarder needs room for them besides. */
#define ROUTES_PER_INTERFACE 5

/* Its own address, its subnet and their broadcasts. Returns false if one must wait for room. */
bool rib_add_interface(struct rib *rib, interface_index_t interface);
/* Its static routes stay. */
void rib_remove_interface(struct rib *rib, interface_index_t interface);
/* After the table of interfaces has changed. Static routes may be many: the caller sets those. */
void rib_note_link(struct rib *rib, interface_index_t interface);

/* A point-to-point peer outside the interface's subnet. Returns false if it must wait for room. */
bool rib_add_peer(struct rib *rib, interface_index_t interface, ipv4_t address);
void rib_remove_peer(struct rib *rib, interface_index_t interface, ipv4_t address);

/*
 * Adds a prefix's one static route, or changes it without a gap. A NULL hop is a blackhole. Returns
 * the route's index.
 */
uint32_t rib_set_static(struct rib *rib, struct prefix prefix, const struct next_hop *hop);
void rib_remove_static(struct rib *rib, struct prefix prefix);

/* The best route for exactly this prefix if that is a configured one, or else NULL. */
static inline const struct rib_route *rib_best_configured(const struct rib *rib,
							  struct prefix prefix)
{
	const struct rib_route *best = rib_best(rib, prefix);

	return best != NULL && rib_is_configured(best) ? best : NULL;
}
