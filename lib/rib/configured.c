#include "rib/configured.h"

#include "rib/grouping.h"
#include "rib/selection.h"

static bool add_connected(struct rib *rib, struct prefix prefix, enum rib_kind kind,
			  interface_index_t interface)
{
	const struct next_hop hop = { .interface = interface };

	selection_add(rib, RIB_CONNECTED, prefix, grouping_hold(rib, kind, &hop));
	return !rib_is_waiting(rib, prefix);
}

static void remove_configured(struct rib *rib, uint32_t index)
{
	const uint32_t group = rib_at(rib, index)->group;

	selection_remove(rib, index);
	grouping_release(rib, group);
}

static bool is_connected_to(const struct rib *rib, uint32_t index, interface_index_t interface)
{
	const struct rib_route *route = rib_at(rib, index);

	return route->source == RIB_CONNECTED &&
	       rib_hops(rib, route)->hops[0].interface == interface;
}

bool rib_add_interface(struct rib *rib, interface_index_t interface)
{
	const struct prefix own = rib->interfaces->at[interface].address;
	const struct prefix subnet = prefix_of(own.address, own.length);

	if (!add_connected(rib, prefix_of(own.address, 32), RIB_OWN_ADDRESS, interface))
		return false;
	if (rib->interfaces->at[interface].is_loopback || subnet.length == 32)
		return true;
	if (prefix_is_broadcast(subnet, subnet.address) &&
	    !(add_connected(rib, prefix_of(subnet.address, 32), RIB_BROADCAST, interface) &&
	      add_connected(rib, prefix_of(prefix_last(subnet), 32), RIB_BROADCAST, interface)))
		return false;
	return add_connected(rib, subnet, RIB_NEXT_HOPS, interface);
}

void rib_remove_interface(struct rib *rib, interface_index_t interface)
{
	each_index_of_source(index, rib, RIB_CONNECTED)
		if (is_connected_to(rib, index, interface))
			remove_configured(rib, index);
}

void rib_note_link(struct rib *rib, interface_index_t interface)
{
	each_index_of_source(index, rib, RIB_CONNECTED)
		if (is_connected_to(rib, index, interface))
			selection_review(rib, rib_prefix(rib_at(rib, index)));
}

bool rib_add_peer(struct rib *rib, interface_index_t interface, ipv4_t address)
{
	return add_connected(rib, prefix_of(address, 32), RIB_NEXT_HOPS, interface);
}

void rib_remove_peer(struct rib *rib, interface_index_t interface, ipv4_t address)
{
	each_route_index(index, &rib->routes, prefix_of(address, 32)) {
		if (is_connected_to(rib, index, interface) &&
		    rib_group_of(rib, rib_at(rib, index))->kind == RIB_NEXT_HOPS) {
			remove_configured(rib, index);
			return;
		}
	}
}

uint32_t rib_set_static(struct rib *rib, struct prefix prefix, const struct next_hop *hop)
{
	const uint32_t group = grouping_hold(rib, hop != NULL ? RIB_NEXT_HOPS : RIB_BLACKHOLE, hop);
	const uint32_t index = rib_find(rib, RIB_STATIC, prefix);

	if (index == 0)
		return selection_add(rib, RIB_STATIC, prefix, group);

	const uint32_t old = rib_at(rib, index)->group;

	selection_change(rib, index, group);
	grouping_release(rib, old);
	return index;
}

void rib_remove_static(struct rib *rib, struct prefix prefix)
{
	const uint32_t index = rib_find(rib, RIB_STATIC, prefix);

	if (index != 0)
		remove_configured(rib, index);
}
