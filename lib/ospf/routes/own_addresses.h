/* Which of our addresses, and of those on our LANs, other routers have a route to. */
#pragma once

#include "ospf/routes/route_db.h"

/* RFC 6860: the subnet of its first address is hidden, by our setting or by the LAN's DR. */
bool own_address_is_hidden(const struct interface *interface);

/* The address of ours that the area reaches best, or 0 if it reaches none. */
ipv4_t own_address_in(const struct area *area);

/* Where a gateway is, if an LSA may name it as its forwarding address. */
struct gateway_lan gateway_lan_of(const struct ospf *ospf, ipv4_t gateway);
