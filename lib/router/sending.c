#include "router/sending.h"

#include "dataplane/ports.h"

void router_send(struct router *router, struct next_hop hop, const struct ip_fields *fields,
		 const uint8_t *payload, uint32_t size)
{
	if (!router->interfaces.at[hop.interface].is_kernel) {
		output_on_link(&router->forwarder.stack, hop, fields, payload, size);
		return;
	}

	struct link_sockets *sockets = router->kernel_interfaces.hub.links[hop.interface];
	const struct interface_config *interface = router->config->by_index[hop.interface];
	uint8_t header[IP_SIZE];

	/* OSPF says farewell on an interface that Linux has already taken away. */
	if (sockets == NULL || interface == NULL || !router->interfaces.at[hop.interface].is_up) {
		router->view.drops[DROP_LINK_DOWN]++;
		return;
	}
	output_header(&router->forwarder.stack, header, fields, size);
	link_sockets_send(sockets, hop.via, header, payload, interface->ospf.mtu);
}

bool router_is_congested(const struct router *router, interface_index_t interface)
{
	struct link_sockets *sockets = router->kernel_interfaces.hub.links[interface];

	if (!router->interfaces.at[interface].is_kernel)
		return port_is_congested(router->forwarder.dataplane, interface);
	return sockets != NULL && link_sockets_are_congested(sockets);
}
