/* IPv4 addresses and prefixes, in host byte order, and Ethernet addresses. */
#pragma once

#include <stdbool.h>

#include "base/number.h"

NUMBER_TYPE(ipv4_t);
/* The daemon's number for an interface. */
NUMBER_TYPE(interface_index_t);

#define IPV4(a, b, c, d) ((uint32_t)(a) << 24 | (uint32_t)(b) << 16 | (uint32_t)(c) << 8 | (d))
#define MAC_LENGTH 6

/* Also an interface's address with the length of its subnet. */
struct prefix {
	ipv4_t address;
	uint32_t length;
};

struct mac {
	uint8_t bytes[MAC_LENGTH];
};

/* Where a route leads. */
struct next_hop {
	interface_index_t interface;
	ipv4_t via; /* 0: the destination itself is on the link */
};

#define MAX_NEXT_HOPS 64

static inline uint32_t mask_of(uint32_t length)
{
	return length == 0 ? 0 : ~0U << (32 - length);
}

static inline bool mask_is_contiguous(uint32_t mask)
{
	return (~mask & (~mask + 1)) == 0;
}

static inline struct prefix prefix_of(uint32_t address, uint32_t length)
{
	return (struct prefix){ address & mask_of(length), length };
}

static inline struct prefix prefix_from_mask(uint32_t address, uint32_t mask)
{
	return prefix_of(address, (uint32_t)__builtin_popcount(mask));
}

static inline bool prefix_equal(struct prefix a, struct prefix b)
{
	return a.address == b.address && a.length == b.length;
}

static inline bool prefix_contains(struct prefix prefix, uint32_t address)
{
	return ((prefix.address ^ address) & mask_of(prefix.length)) == 0;
}

static inline bool prefix_covers(struct prefix outer, struct prefix inner)
{
	return outer.length <= inner.length && prefix_contains(outer, inner.address);
}

static inline uint32_t prefix_last(struct prefix prefix)
{
	return prefix.address | ~mask_of(prefix.length);
}

/* All ones or all zeroes in the host part. A /31 has neither (RFC 3021). */
static inline bool prefix_is_broadcast(struct prefix subnet, uint32_t address)
{
	return subnet.length < 31 && (address == prefix_last(subnet) ||
				      address == (subnet.address & mask_of(subnet.length)));
}

static inline bool address_is_multicast(uint32_t address)
{
	return address >> 28 == 0xe;
}

/* RFC 1812 5.3.7: not network 0 or 127, multicast, class E or the limited broadcast. */
static inline bool address_is_unicast(uint32_t address)
{
	uint32_t first = address >> 24;

	return first - 1 < 223 && first != 127;
}

static inline bool mac_is_group(const uint8_t *mac)
{
	return mac[0] & 1;
}

static inline bool mac_is_zero(const struct mac *mac)
{
	const uint8_t *b = mac->bytes;

	return (b[0] | b[1] | b[2] | b[3] | b[4] | b[5]) == 0;
}

bool address_parse(const char *text, uint32_t *address);
/* Takes "10.0.0.1/24" or "10.0.0.1/255.255.255.0", and keeps the host bits. */
bool prefix_parse(const char *text, struct prefix *prefix);
bool mac_parse(const char *text, struct mac *mac);

#define ADDRESS_TEXT_SIZE 20

const char *address_format(char *text, uint32_t address);
const char *prefix_format(char *text, struct prefix prefix);

const char *mac_format(char *text, const void *mac);

/* Text that lasts to the end of the enclosing block. */
#define ADDRESS_TEXT(address) address_format((char[ADDRESS_TEXT_SIZE]){ 0 }, address)
#define PREFIX_TEXT(prefix) prefix_format((char[ADDRESS_TEXT_SIZE]){ 0 }, prefix)
#define MAC_TEXT(mac) mac_format((char[ADDRESS_TEXT_SIZE]){ 0 }, mac)
