/*
 * Virtual links (RFC 2328 15). Every ABR must be on the backbone. One that has no link to it can be
 * joined to another ABR across an area that they share, the transit area. The two treat that as a
 * point-to-point link of the backbone, whose packets are routed like any others. It is up while the
 * transit area has a path between them, and costs what that path does.
 */
#include "ospf/adjacency/virtual_link.h"

#include <stdio.h>

#include "ospf/adjacency/machines.h"
#include "ospf/routes/own_addresses.h"
#include "ospf/routes/tree.h"
#include "ospf/state/events.h"

/* Clear of the numbers that the daemon gives its interfaces. */
#define FIRST_VIRTUAL_INDEX 0x4000

/* A.1: the path's MTU is unknown. */
#define VIRTUAL_LINK_MTU 576

static uint32_t free_index(const struct ospf *ospf)
{
	struct bitmap taken = { 0 };
	uint32_t index = FIRST_VIRTUAL_INDEX;

	vec_each(interface, &ospf->interfaces)
		bitmap_add(&taken, (*interface)->params.index);
	while (bitmap_has(&taken, index))
		index++;
	bitmap_free(&taken);
	return index;
}

struct interface *virtual_link_create(struct area *transit,
				      const struct virtual_link_params *params)
{
	struct interface *interface = memory_zeroed(1, sizeof(*interface));
	struct virtual_path *path = &interface->virtual;

	path->transit = transit;
	path->peer_id = params->router_id;
	snprintf(path->name, sizeof(path->name), "vlink-%s-%s", ADDRESS_TEXT(transit->params.id),
		 ADDRESS_TEXT(params->router_id));
	interface->params = (struct interface_params){
		.name = path->name,
		.index = free_index(transit->ospf),
		.address.length = 32,
		.mtu = VIRTUAL_LINK_MTU,
		.area = BACKBONE,
		.network = NETWORK_VIRTUAL,
		.timing = params->timing,
		.auth = params->auth,
	};
	return interface;
}

struct interface *virtual_link_find(const struct area *transit, router_id_t router_id)
{
	vec_each(interface, &transit->ospf->interfaces)
		if ((*interface)->virtual.transit == transit &&
		    (*interface)->virtual.peer_id == router_id)
			return *interface;
	return NULL;
}

/* 16.7: the link's state, cost and addresses follow the transit area's path to the far end. */
static void follow_route(struct interface *interface)
{
	struct virtual_path *path = &interface->virtual;
	struct virtual_route route;

	if (!tree_virtual_route(path->transit, path->peer_id, &route)) {
		interface_event(interface, INTERFACE_GOES_DOWN);
		return;
	}

	const struct interface *exit = ospf_interface(interface->ospf, route.first_hop.interface);

	/* It has been removed since the calculation, and another is due. */
	if (exit == NULL)
		return;

	/* RFC 6860 4.2: the far end has no route to a hidden address. */
	ipv4_t address = own_address_is_hidden(exit) ? own_address_in(path->transit) : 0;

	if (address == 0)
		address = interface_address(exit);
	if (route.cost != interface->params.cost || address != interface_address(interface))
		event_raise(interface->ospf, EVENT_OWN_LINKS_CHANGED);
	interface->params.cost = route.cost;
	interface->params.address.address = address;
	path->first_hop = route.first_hop;
	path->peer_address = route.peer_address;
	vec_each(neighbor, &interface->neighbors)
		(*neighbor)->address = route.peer_address;
	interface_event(interface, INTERFACE_UP);
}

void virtual_links_follow_routes(struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		if (interface_is_virtual(*interface))
			follow_route(*interface);
}
