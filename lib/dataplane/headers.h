/* Where the fields of Ethernet, ARP and IPv4 headers lie. */
#pragma once

#include <netinet/in.h>

#include "base/address.h"
#include "base/bytes.h"
#include "base/checksum.h"

#define ETHER_SIZE 14
#define ETHER_SOURCE_AT 6
#define ETHER_TYPE_AT 12
#define ETHER_MIN_FRAME 60
#define ETHER_TYPE_IP 0x0800
#define ETHER_TYPE_ARP 0x0806
#define ETHER_TYPE_VLAN 0x8100

#define ARP_SIZE 28
#define ARP_OPERATION_AT 6
#define ARP_SENDER_MAC_AT 8
#define ARP_SENDER_AT 14
#define ARP_TARGET_MAC_AT 18
#define ARP_TARGET_AT 24
#define ARP_REQUEST 1
#define ARP_REPLY 2

#define IP_SIZE 20
#define IP_MAX_HEADER 60
#define IP_PLAIN_START 0x45 /* version 4, no options */
#define IP_TOS_AT 1
#define IP_LENGTH_AT 2
#define IP_ID_AT 4
#define IP_FRAGMENT_AT 6
#define IP_TTL_AT 8
#define IP_PROTOCOL_AT 9
#define IP_CHECKSUM_AT 10
#define IP_SOURCE_AT 12
#define IP_DESTINATION_AT 16

#define IP_DONT_FRAGMENT 0x4000
#define IP_MORE_FRAGMENTS 0x2000
#define IP_OFFSET_MASK 0x1fff

#define PROTOCOL_OSPF 89

#define ICMP_SIZE 8

#define UDP_SIZE 8
#define UDP_DESTINATION_AT 2

/* RFC 5881 4 and 5 */
#define BFD_PORT 3784
#define BFD_TTL 255

static inline uint32_t ip_header_length(const uint8_t *ip)
{
	return (ip[0] & 0x0fU) * 4;
}

static inline uint32_t ip_length(const uint8_t *ip)
{
	return get16(ip + IP_LENGTH_AT);
}

static inline uint32_t ip_source(const uint8_t *ip)
{
	return get32(ip + IP_SOURCE_AT);
}

static inline uint32_t ip_destination(const uint8_t *ip)
{
	return get32(ip + IP_DESTINATION_AT);
}

static inline uint32_t ip_fragment_offset(const uint8_t *ip)
{
	return (get16(ip + IP_FRAGMENT_AT) & IP_OFFSET_MASK) * 8U;
}

static inline bool ip_is_fragment(const uint8_t *ip)
{
	return get16(ip + IP_FRAGMENT_AT) & (IP_MORE_FRAGMENTS | IP_OFFSET_MASK);
}

static inline bool ip_is_bfd(const uint8_t *ip)
{
	return ip[IP_PROTOCOL_AT] == IPPROTO_UDP && ip[IP_TTL_AT] == BFD_TTL &&
	       !ip_is_fragment(ip) && ip_length(ip) >= ip_header_length(ip) + UDP_SIZE &&
	       get16(ip + ip_header_length(ip) + UDP_DESTINATION_AT) == BFD_PORT;
}

/* RFC 792: unreachable, source quench, redirect, time exceeded and parameter problem. */
static inline bool icmp_is_error(uint8_t type)
{
	return (type >= 3 && type <= 5) || type == 11 || type == 12;
}

static inline void ip_seal(uint8_t *ip)
{
	put16(ip + IP_CHECKSUM_AT, 0);
	put16(ip + IP_CHECKSUM_AT, checksum_of(ip, ip_header_length(ip)));
}
