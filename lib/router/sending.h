/* Sends the protocols' packets on an interface of either kind. */
#pragma once

#include "ip/output.h"
#include "router/router.h"

/* `hop.via` may be a multicast group. It fragments what exceeds the MTU. */
void router_send(struct router *router, struct next_hop hop, const struct ip_fields *fields,
		 const uint8_t *payload, uint32_t size);
bool router_is_congested(const struct router *router, interface_index_t interface);
