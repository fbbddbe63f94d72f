/*
 * A point-to-point link joins one pair of routers (RFC 2328 1.2), and its packets are multicast.
 * A second speaker, be it another router or another address of the neighbour, would therefore
 * reset the exchange with the first. The one that works stays, until it misses a Hello.
 */
#pragma once

#include "ospf/state/instance.h"

/* For an authentic packet, before it is handled. It may end the old neighbour, or move it. */
enum ospf_drop point_to_point_admit(struct interface *interface, ipv4_t source,
				    const struct packet *packet);
