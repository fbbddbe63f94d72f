/* OSPF's names. All are written like IPv4 addresses, but none need be one. */
#pragma once

#include "base/address.h"

NUMBER_TYPE(router_id_t);
NUMBER_TYPE(area_id_t);
/* A Link State ID. That of a router- or network-LSA is also the Vertex ID in the area's graph. */
NUMBER_TYPE(ls_id_t);

/* RFC 2328 12.1.4: what describes a router is named after it. */
static inline ls_id_t ls_id_of_router(router_id_t router_id)
{
	return (ls_id_t)router_id;
}

static inline router_id_t router_named(ls_id_t id)
{
	return (router_id_t)id;
}

/* What describes a network is named after an address in it: for a LAN, its DR's. */
static inline ls_id_t ls_id_of_network(ipv4_t address)
{
	return (ls_id_t)address;
}

static inline ipv4_t address_named(ls_id_t id)
{
	return (ipv4_t)id;
}
