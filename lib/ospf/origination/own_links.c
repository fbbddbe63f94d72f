/*
 * Our links (RFC 2328 12.4.1). A link to another router is advertised once that neighbour is Full,
 * and a link to a LAN once we are Full with its DR. A subnet that leads to no router is a stub
 * link: a destination, but no path to anywhere else. A link that is for transit only may go without
 * one (RFC 6860).
 */
#include "ospf/origination/own_links.h"

static void add(struct own_links *links, const struct interface *interface, struct vertex_link link,
		ipv4_t via, bool is_current)
{
	vec_push(&links->list,
		 (struct own_link){ .link = link,
				    .hop = { interface->params.index, via },
				    .standing = is_current ? LINK_CURRENT : LINK_USABLE });
}

static struct vertex_link stub_link(struct prefix prefix, uint32_t cost)
{
	return (struct vertex_link){ .kind = LINK_TO_PREFIX,
				     .metric = cost,
				     .prefix = prefix_of(prefix.address, prefix.length) };
}

static void add_stub(struct own_links *links, const struct interface *interface,
		     struct prefix prefix, uint32_t cost)
{
	add(links, interface, stub_link(prefix, cost), 0, true);
}

static bool has_live_neighbor(const struct interface *interface)
{
	vec_each(neighbor, &interface->neighbors)
		if (neighbor_is_alive(*neighbor))
			return true;
	return false;
}

static void add_host(struct own_links *links, const struct interface *interface, ipv4_t address,
		     uint32_t cost)
{
	add_stub(links, interface, (struct prefix){ address, 32 }, cost);
}

static void add_adjacencies(struct own_links *links, const struct interface *interface,
			    bool is_numbered)
{
	struct vertex_link link = { .kind = LINK_TO_ROUTER, .metric = interface->params.cost };

	/* An unnumbered link has no address, so an ifIndex, which counts from 1, stands in. */
	if (is_numbered)
		link.address = interface_address(interface);
	else
		link.interface_id = interface->params.index + 1;
	vec_each(each, &interface->neighbors) {
		const struct neighbor *neighbor = *each;

		link.to = ls_id_of_router(neighbor->router_id);
		if (neighbor_is_alive(neighbor))
			add(links, interface, link, neighbor->address,
			    neighbor_counts_as_full(neighbor));
	}
}

/* 12.4.1.1: a link to the neighbour, and a stub link for the subnet or for its address. */
static void describe_point_to_point(struct own_links *links, const struct interface *interface)
{
	const struct interface_params *params = &interface->params;
	bool has_subnet = params->address.length < 32;
	ipv4_t peer = params->neighbors.count > 0 ? params->neighbors.items[0].address : 0;

	add_adjacencies(links, interface, has_subnet || peer != 0);
	if (interface_hides_prefix(interface))
		return;
	if (has_subnet || params->passive)
		add_stub(links, interface, params->address, params->cost); /* option 2 */
	if (peer != 0 && !prefix_contains(params->address, peer))
		add_host(links, interface, peer, params->cost); /* option 1 */
}

bool own_links_is_network_origin(const struct interface *interface)
{
	return interface->state == INTERFACE_DR && interface_full_neighbors(interface) > 0;
}

struct prefix own_links_network(const struct interface *interface)
{
	return interface_hides_prefix(interface)
		       ? (struct prefix){ interface_address(interface), 32 }
		       : interface->params.address;
}

/* 12.4.1.2: a link to the transit network, named by its DR; until there is one, a stub link. */
static void describe_multi_access(struct own_links *links, const struct interface *interface)
{
	const struct neighbor *dr = interface_find_neighbor(interface, 0, interface->dr);
	const struct vertex_link link = { .kind = LINK_TO_NETWORK,
					  .metric = interface->params.cost,
					  .to = ls_id_of_network(interface->dr),
					  .address = interface_address(interface) };
	const bool is_transit = own_links_is_network_origin(interface) ||
				(dr != NULL && neighbor_counts_as_full(dr));

	if (has_live_neighbor(interface))
		add(links, interface, link, 0, is_transit);
	if (!interface_hides_prefix(interface))
		add(links, interface, stub_link(interface->params.address, interface->params.cost),
		    0, !is_transit);
}

/* 12.4.1.3: a link to the far end, at the cost of the path across the transit area. */
static void describe_virtual(struct own_links *links, const struct interface *interface)
{
	struct own_link virtual = {
		.link = { .kind = LINK_TO_VIRTUAL_NEIGHBOR,
			  .metric = interface->params.cost,
			  .to = ls_id_of_router(interface->virtual.peer_id),
			  .address = interface_address(interface) },
		.transit_area = interface->virtual.transit->index,
		.standing = interface_full_neighbors(interface) > 0 ? LINK_CURRENT : LINK_USABLE,
	};

	if (has_live_neighbor(interface))
		vec_push(&links->list, virtual);
}

/*
 * No neighbour is sought on a further address, so its subnet is a stub. Where the first address
 * stands for itself alone, so do others in its subnet.
 */
static void describe_further_addresses(struct own_links *links, const struct interface *interface)
{
	const struct interface_params *params = &interface->params;
	const struct prefix first = prefix_of(params->address.address, params->address.length);
	const bool names_hosts =
		params->loopback || (params->network == NETWORK_POINT_TO_MULTIPOINT &&
				     !interface_hides_prefix(interface));
	struct map known = { 0 };

	map_put(&known, prefix_key(names_hosts ? prefix_of(params->address.address, 32) : first),
		1);
	vec_each(further, &params->further_addresses) {
		const struct prefix subnet = prefix_of(further->address, further->length);
		const bool is_host =
			params->loopback || (names_hosts && prefix_equal(subnet, first));
		const struct prefix stub = is_host ? prefix_of(further->address, 32) : subnet;

		if ((*map_place(&known, prefix_key(stub)))++ == 0)
			add_stub(links, interface, stub, is_host ? 0 : params->cost);
	}
	map_free(&known);
}

static void describe(struct own_links *links, const struct interface *interface)
{
	if (interface->state == INTERFACE_LOOPBACK) {
		add_host(links, interface, interface_address(interface), 0);
		return;
	}
	switch (interface->params.network) {
	case NETWORK_POINT_TO_POINT:
		describe_point_to_point(links, interface);
		break;
	case NETWORK_BROADCAST:
	case NETWORK_NBMA:
		describe_multi_access(links, interface);
		break;
	case NETWORK_VIRTUAL:
		describe_virtual(links, interface);
		break;
	case NETWORK_POINT_TO_MULTIPOINT:
		/* 12.4.1.4: a host route to our own address, and a link to each neighbour. */
		if (!interface_hides_prefix(interface))
			add_host(links, interface, interface_address(interface), 0);
		add_adjacencies(links, interface, true);
		break;
	}
	vec_each(host, &interface->params.hosts)
		add_host(links, interface, host->address, host->cost);
}

void own_links_collect(const struct area *area, enum link_standing least, struct own_links *links)
{
	struct own_links all = { 0 };

	vec_each(interface, &area->interfaces)
		if ((*interface)->state != INTERFACE_DOWN)
			describe(&all, *interface);
	/* Last, so that these are left out if the router-LSA overflows. */
	vec_each(interface, &area->interfaces)
		if ((*interface)->state != INTERFACE_DOWN &&
		    (*interface)->params.further_addresses.count > 0)
			describe_further_addresses(&all, *interface);
	vec_each(local, &all.list)
		if (local->standing >= least)
			vec_push(&links->list, *local);
	vec_free(&all.list);
}
