/* The hash that keeps a flow on one of several equal paths. */
#pragma once

#include "base/map.h"
#include "dataplane/headers.h"

static inline uint32_t flow_hash(const uint8_t *ip, uint64_t seed)
{
	uint64_t protocol = ip[IP_PROTOCOL_AT], addresses;
	uint32_t header = ip_header_length(ip), ports = 0;

	memcpy(&addresses, ip + IP_SOURCE_AT, sizeof(addresses));
	/* Only the first fragment has ports, and all must go the same way. */
	if ((protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP) &&
	    !ip_is_fragment(ip) && ip_length(ip) >= header + sizeof(ports))
		memcpy(&ports, ip + header, sizeof(ports));
	return (uint32_t)hash_mix((addresses ^ seed) +
				  (protocol << 32 | ports) * 0xd6e8feb86659fd93ULL);
}
