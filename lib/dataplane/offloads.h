/* When a NIC's word about a frame is taken. */
#pragma once

#include "dataplane/dataplane.h"
#include "dataplane/flow.h"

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

/* NICs differ in what they hash of a fragment, and routers in a row may share an RSS key. */
static inline uint32_t offload_flow_hash(const struct port *port, const struct rte_mbuf *frame,
					 uint32_t seed)
{
	const uint8_t *ip = rte_pktmbuf_mtod(frame, uint8_t *) + ETHER_SIZE;

	if (!port->device.hashes_flows || !(frame->ol_flags & RTE_MBUF_F_RX_RSS_HASH) ||
	    ip_is_fragment(ip))
		return flow_hash(ip, seed);
	return (uint32_t)hash_mix((uint64_t)seed << 32 | frame->hash.rss);
}
