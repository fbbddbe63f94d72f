/* Connected and static routes. Those with the same next hops share a group. */
#pragma once

#include "rib/gateways.h"

/* Connected routes for each interface, at most; the forwarder needs room for them besides. */
#define ROUTES_PER_INTERFACE 5

/* Removes all its addresses and its peers. Its static routes stay. */
void rib_remove_interface(struct rib *rib, interface_index_t interface);
/* After the table of interfaces has changed. */
void rib_note_link(struct rib *rib, interface_index_t interface);

/* The address, its subnet and their broadcasts. Returns false if one must wait for room. */
bool rib_add_address(struct rib *rib, interface_index_t interface, struct prefix address);
void rib_remove_address(struct rib *rib, interface_index_t interface, struct prefix address);

/* The longest connected route in use that covers the address, or NULL. */
const struct rib_route *rib_connected_route_to(const struct rib *rib, ipv4_t address);

/* A point-to-point peer outside the interface's subnet. Returns false if it must wait for room. */
bool rib_add_peer(struct rib *rib, interface_index_t interface, ipv4_t address);
void rib_remove_peer(struct rib *rib, interface_index_t interface, ipv4_t address);

struct rib_static {
	uint32_t preference;
	struct rib_gateways gateways;
};

/* Replaces all static routes of a prefix, without a gap. No two have the same preference. */
void rib_set_statics(struct rib *rib, struct prefix prefix, const struct rib_static *routes,
		     uint32_t count);
