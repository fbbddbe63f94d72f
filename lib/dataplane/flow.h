/* The hash that keeps a flow on one of several equal paths. */
#pragma once

#include "base/map.h"
#include "dataplane/headers.h"

/* For a number or a vector of them. */
#define FLOW_STIR(hash, word) ((hash) = ((hash) ^ (word)) * 0x9e3779b1U, (hash) ^= (hash) >> 15)

static inline uint32_t flow_hash(const uint8_t *ip, uint32_t seed)
{
	uint32_t protocol = ip[IP_PROTOCOL_AT], header = ip_header_length(ip);
	uint32_t hash = seed, ports = 0;

	/* Only the first fragment has ports, and all must go the same way. */
	if ((protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP) &&
	    !ip_is_fragment(ip) && ip_length(ip) >= header + sizeof(ports))
		ports = get32(ip + header);
	FLOW_STIR(hash, ip_source(ip));
	FLOW_STIR(hash, ip_destination(ip));
	FLOW_STIR(hash, ports);
	FLOW_STIR(hash, protocol);
	return hash;
}
