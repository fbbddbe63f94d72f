#include "rib/configured.h"

#include "rib/grouping.h"
#include "rib/resolution.h"
#include "rib/selection.h"

static struct map_key shared_key(enum rib_source source, enum rib_kind kind, uint32_t set,
				 uint32_t least_length)
{
	return (struct map_key){ set, least_length, source << 8 | kind };
}

static uint32_t connected_group(struct rib *rib, enum rib_kind kind, interface_index_t interface)
{
	const struct next_hop hop = { .interface = interface };
	const uint32_t set = grouping_hold_set(rib, &hop, 1);
	uint32_t *id = map_place(&rib->shared_groups, shared_key(RIB_CONNECTED, kind, set, 0));

	if (*id == 0) {
		*id = grouping_create(rib, kind);
		grouping_set_hops(rib, *id, kind, &hop, 1);
	}
	grouping_release_set(rib, set);
	return *id;
}

static uint32_t static_group(struct rib *rib, struct prefix prefix,
			     const struct rib_gateways *gateways)
{
	const struct rib_group_params params = { .source = RIB_STATIC,
						 .least_length =
							 rib_least_length(gateways, prefix) };
	const uint32_t set = grouping_hold_set(rib, gateways->list, gateways->count);
	uint32_t *id = map_place(&rib->shared_groups,
				 shared_key(RIB_STATIC, gateways->kind, set, params.least_length));

	if (*id == 0)
		*id = rib_add_gateways(rib, params, gateways);
	grouping_release_set(rib, set);
	return *id;
}

static void release_if_unused(struct rib *rib, uint32_t id)
{
	const struct rib_group *group = rib_group_at(rib, id);
	const bool is_static = group->source == RIB_STATIC;

	if (group->users > 0)
		return;
	map_remove(&rib->shared_groups,
		   shared_key(group->source, group->given_kind,
			      is_static ? group->gateways : group->set, group->least_length));
	(is_static ? rib_remove_gateways : grouping_destroy)(rib, id);
}

static void remove_configured(struct rib *rib, uint32_t index)
{
	const uint32_t group = rib_at(rib, index)->group;

	selection_remove(rib, index);
	release_if_unused(rib, group);
}

static bool is_connected_to(const struct rib *rib, uint32_t index, interface_index_t interface)
{
	const struct rib_route *route = rib_at(rib, index);

	return route->source == RIB_CONNECTED &&
	       rib_hops(rib, route)->hops[0].interface == interface;
}

static bool add_connected(struct rib *rib, struct prefix prefix, enum rib_kind kind,
			  interface_index_t interface)
{
	selection_add(rib, RIB_CONNECTED, prefix, connected_group(rib, kind, interface),
		      rib_preferences[RIB_CONNECTED]);
	resolution_note_links(rib);
	return !rib_is_waiting(rib, prefix);
}

static bool remove_connected(struct rib *rib, struct prefix prefix, enum rib_kind kind,
			     interface_index_t interface)
{
	each_route_index(index, &rib->routes, prefix) {
		if (is_connected_to(rib, index, interface) &&
		    rib_group_of(rib, rib_at(rib, index))->kind == kind) {
			remove_configured(rib, index);
			resolution_note_links(rib);
			break;
		}
	}
	return true;
}

static bool change_address(struct rib *rib, interface_index_t interface, struct prefix own,
			   bool (*change)(struct rib *, struct prefix, enum rib_kind,
					  interface_index_t))
{
	const struct prefix subnet = prefix_of(own.address, own.length);
	bool ok = change(rib, prefix_of(own.address, 32), RIB_OWN_ADDRESS, interface);

	if (rib->interfaces->at[interface].is_loopback || subnet.length == 32)
		return ok;
	if (prefix_is_broadcast(subnet, subnet.address)) {
		ok &= change(rib, prefix_of(subnet.address, 32), RIB_BROADCAST, interface);
		ok &= change(rib, prefix_of(prefix_last(subnet), 32), RIB_BROADCAST, interface);
	}
	return change(rib, subnet, RIB_NEXT_HOPS, interface) && ok;
}

bool rib_add_address(struct rib *rib, interface_index_t interface, struct prefix address)
{
	return change_address(rib, interface, address, add_connected);
}

void rib_remove_address(struct rib *rib, interface_index_t interface, struct prefix address)
{
	change_address(rib, interface, address, remove_connected);
}

static void announce_link(struct rib *rib, interface_index_t interface)
{
	resolution_note_links(rib);
	resolution_go_on(rib);
	vec_each(listener, &rib->listeners)
		if (listener->on_link != NULL)
			listener->on_link(listener->context, interface);
}

void rib_remove_interface(struct rib *rib, interface_index_t interface)
{
	each_index_of_source(index, rib, RIB_CONNECTED)
		if (is_connected_to(rib, index, interface))
			remove_configured(rib, index);
	announce_link(rib, interface);
}

void rib_note_link(struct rib *rib, interface_index_t interface)
{
	each_index_of_source(index, rib, RIB_CONNECTED)
		if (is_connected_to(rib, index, interface))
			selection_review(rib, rib_prefix(rib_at(rib, index)));
	announce_link(rib, interface);
}

const struct rib_route *rib_connected_route_to(const struct rib *rib, ipv4_t address)
{
	for (int length = 32; length >= 0; length--) {
		const struct rib_route *route = rib_best(rib, prefix_of(address, (uint32_t)length));

		if (route != NULL && route->source == RIB_CONNECTED)
			return route;
	}
	return NULL;
}

bool rib_add_peer(struct rib *rib, interface_index_t interface, ipv4_t address)
{
	return add_connected(rib, prefix_of(address, 32), RIB_NEXT_HOPS, interface);
}

void rib_remove_peer(struct rib *rib, interface_index_t interface, ipv4_t address)
{
	remove_connected(rib, prefix_of(address, 32), RIB_NEXT_HOPS, interface);
}

static void set_static(struct rib *rib, struct prefix prefix, const struct rib_static *wanted)
{
	const uint32_t group = static_group(rib, prefix, &wanted->gateways);

	each_route_index(index, &rib->routes, prefix) {
		const struct rib_route *route = rib_at(rib, index);
		const uint32_t old = route->group;

		if (route->source != RIB_STATIC || route->preference != wanted->preference)
			continue;
		selection_change(rib, index, group, wanted->preference);
		release_if_unused(rib, old);
		return;
	}
	selection_add(rib, RIB_STATIC, prefix, group, wanted->preference);
}

static bool is_among(const struct rib_route *route, const struct rib_static *routes, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		if (routes[i].preference == route->preference)
			return true;
	return false;
}

void rib_set_statics(struct rib *rib, struct prefix prefix, const struct rib_static *routes,
		     uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		set_static(rib, prefix, &routes[i]);
	for (uint32_t index = route_table_next(&rib->routes, prefix, 0), next; index != 0;
	     index = next) {
		next = route_table_next(&rib->routes, prefix, index);
		if (rib_at(rib, index)->source == RIB_STATIC &&
		    !is_among(rib_at(rib, index), routes, count))
			remove_configured(rib, index);
	}
}
