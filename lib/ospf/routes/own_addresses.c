#include "ospf/routes/own_addresses.h"

#include "ospf/routes/topology.h"

static bool is_hidden_by_dr(const struct interface *interface)
{
	if (interface->dr == 0 || interface->dr == interface_address(interface))
		return false;

	struct link_walk walk = { .lsa = topology_foreign_network_lsa(
					  interface->area, ls_id_of_network(interface->dr)) };

	while (interface->ospf->version->next_link(&walk))
		if (walk.link.kind == LINK_TO_PREFIX)
			return false;
	return walk.lsa != NULL;
}

bool own_address_is_hidden(const struct interface *interface)
{
	return interface_hides_prefix(interface) || is_hidden_by_dr(interface);
}

/* RFC 3101 2.3: an internal address, else one on a stub network, else any that the area reaches. */
enum rank {
	RANK_NONE,
	RANK_BY_PEER,
	RANK_TRANSIT,
	RANK_STUB,
	RANK_INTERNAL,
};

static enum rank rank_of_first_address(const struct interface *interface)
{
	const struct interface_params *params = &interface->params;

	if (interface->state == INTERFACE_LOOPBACK)
		return RANK_INTERNAL;
	if (own_address_is_hidden(interface))
		return RANK_NONE;
	if (params->passive)
		return RANK_STUB;
	/* Only the peer advertises it. */
	if (params->network == NETWORK_POINT_TO_POINT && params->address.length == 32)
		return params->neighbors.count > 0 ? RANK_BY_PEER : RANK_NONE;
	return RANK_TRANSIT;
}

ipv4_t own_address_in(const struct area *area)
{
	ipv4_t address = 0;
	enum rank best = RANK_NONE;

	vec_each(each, &area->interfaces) {
		const struct interface *interface = *each;
		const struct prefix first = interface->params.address;

		if (interface->state == INTERFACE_DOWN)
			continue;

		const enum rank rank = rank_of_first_address(interface);

		if (rank > best) {
			best = rank;
			address = first.address;
		}
		/* A further address may be a service's that other routers have too, so it is last.
		 */
		vec_each(further, &interface->params.further_addresses)
			if (address == 0 && !prefix_contains(first, further->address))
				address = further->address;
	}
	return address;
}

struct gateway_lan gateway_lan_of(const struct ospf *ospf, ipv4_t gateway)
{
	struct prefix subnet;
	const struct interface *interface = ospf_lan_of(ospf, gateway, &subnet);

	/* RFC 6860 4.1. */
	if (interface == NULL ||
	    (prefix_equal(subnet, interface->params.address) && own_address_is_hidden(interface)))
		return (struct gateway_lan){ 0 };
	return (struct gateway_lan){ area_scope(interface->area), (uint8_t)subnet.length,
				     interface->params.passive };
}
