/* When a NIC's word about a frame is taken. */
#pragma once

#include "dataplane/dataplane.h"
#include "dataplane/headers.h"

/*
 * For a tunnel a NIC reports on the inner header, so the packet type must say IPv4 and no tunnel.
 * The mask lets through the types without options and with options unknown.
 */
#define PLAIN_TYPE_MASK (RTE_PTYPE_TUNNEL_MASK | (RTE_PTYPE_L3_MASK & ~0x80U))
#define PLAIN_TYPE RTE_PTYPE_L3_IPV4

static inline bool offload_vouches_for_checksum(const struct port *port,
						const struct rte_mbuf *frame)
{
	return port->device.checks_checksums &&
	       (frame->packet_type & PLAIN_TYPE_MASK) == PLAIN_TYPE &&
	       (frame->ol_flags & RTE_MBUF_F_RX_IP_CKSUM_MASK) == RTE_MBUF_F_RX_IP_CKSUM_GOOD;
}
