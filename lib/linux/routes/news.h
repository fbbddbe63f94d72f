/* What Linux says of its IPv4 routes, and of all that they rest on. The bytes are not trusted. */
#pragma once

#include <net/if.h>

#include "base/address.h"
#include "base/map.h"
#include "drivers/netlink.h"

struct kernel_hop {
	uint32_t ifindex;
	ipv4_t gateway;
	uint32_t is_opaque; /* it encapsulates, or has an IPv6 gateway: only Linux can follow it */
};

/* Those past the limit are left out. */
struct kernel_hops {
	uint32_t count;
	struct kernel_hop list[MAX_NEXT_HOPS];
};

struct kernel_route {
	struct prefix prefix;
	uint32_t table, metric;
	uint32_t protocol, type; /* RTPROT_ and RTN_ */
	ipv4_t source;
	uint32_t object; /* the ID of its next-hop object; then it has no hops of its own */
	struct kernel_hops hops;
};

/* A next-hop object: one hop, a blackhole, or a group of other objects. */
struct kernel_object {
	uint32_t id, protocol;
	bool is_blackhole;
	struct kernel_hop hop;
	uint32_t member_count, members[MAX_NEXT_HOPS];
};

struct kernel_link {
	uint32_t ifindex;
	bool is_up; /* and has a carrier */
	char name[IF_NAMESIZE];
};

enum news_kind {
	NEWS_OF_ROUTE,
	NEWS_OF_OBJECT,
	NEWS_OF_LINK,
	NEWS_OF_ADDRESS,
};

struct news {
	enum news_kind kind;
	bool is_removal;
	uint16_t flags; /* NLM_F_REPLACE and the like */
	union {
		struct kernel_route route;
		struct kernel_object object;
		struct kernel_link link;
		uint32_t ifindex; /* of an address */
	};
};

/* The next whole message of a datagram, or NULL. `offset` begins at 0. */
const struct nlmsghdr *news_next_message(const void *bytes, size_t size, size_t *offset);
/* Returns false for a message that is malformed, or about anything else. */
bool news_read(const struct nlmsghdr *message, struct news *news);

/* Stands for any number of words in a map. With 96 bits, two never meet. */
struct map_key words_key(const void *words, size_t size);
