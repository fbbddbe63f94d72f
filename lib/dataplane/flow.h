/*
 * The hash that keeps a flow on one of several equal paths. An ICMP error goes where the packets
 * of its flow go, so that it reaches the same one of several anycast servers.
 *
 * A NIC's RSS hash is not used. It covers the error's own header, and it differs between ports.
 */
#pragma once

#include "base/map.h"
#include "dataplane/headers.h"

#define PORTS_SIZE 4

/* For a number or a vector of them. */
#define FLOW_STIR(hash, word) ((hash) = ((hash) ^ (word)) * 0x9e3779b1U, (hash) ^= (hash) >> 15)

static inline uint32_t flow_hash_fields(uint32_t hash, ipv4_t source, ipv4_t destination,
					uint32_t ports, uint32_t protocol)
{
	FLOW_STIR(hash, source);
	FLOW_STIR(hash, destination);
	FLOW_STIR(hash, ports);
	FLOW_STIR(hash, protocol);
	return hash;
}

/* Both ports of a packet of which `length` bytes are at hand, or 0. */
static inline uint32_t flow_ports(const uint8_t *ip, uint32_t length)
{
	const uint32_t protocol = ip[IP_PROTOCOL_AT], header = ip_header_length(ip);

	return (protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP) &&
			       ip_fragment_offset(ip) == 0 && length >= header + PORTS_SIZE
		       ? get32(ip + header)
		       : 0;
}

/* The packet that an ICMP error quotes, if the error is bound for that one's sender; or NULL. */
static inline const uint8_t *flow_quoted_packet(const uint8_t *ip, uint32_t length)
{
	const uint32_t header = ip_header_length(ip);

	if (ip[IP_PROTOCOL_AT] != IPPROTO_ICMP || ip_is_fragment(ip) ||
	    length < header + ICMP_SIZE + IP_SIZE || !icmp_is_error(ip[header]))
		return NULL;

	const uint8_t *quoted = ip + header + ICMP_SIZE;

	return quoted[0] >> 4 == 4 && ip_header_length(quoted) >= IP_SIZE &&
			       ip_source(quoted) == ip_destination(ip)
		       ? quoted
		       : NULL;
}

static inline uint32_t flow_hash(const uint8_t *ip, uint32_t seed)
{
	const uint32_t length = ip_length(ip);
	const uint8_t *quoted = flow_quoted_packet(ip, length);

	/* Only the first fragment has ports, and all must go the same way. */
	if (quoted == NULL)
		return flow_hash_fields(seed, ip_source(ip), ip_destination(ip),
					ip_is_fragment(ip) ? 0 : flow_ports(ip, length),
					ip[IP_PROTOCOL_AT]);

	/* The quoted packet went the other way. */
	const uint32_t ports = flow_ports(quoted, length - (uint32_t)(quoted - ip));

	return flow_hash_fields(seed, ip_destination(quoted), ip_source(quoted),
				ports << 16 | ports >> 16, quoted[IP_PROTOCOL_AT]);
}
