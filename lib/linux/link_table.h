/* A copy of Linux's interfaces and their IPv4 addresses, kept by netlink's messages. No I/O. */
#pragma once

#include "base/map.h"
#include "drivers/linux_link.h"

#define MAX_KNOWN_LINKS 65536
#define MAX_ADDRESSES_PER_LINK 1024

struct known_link {
	struct linux_link facts;
	uint32_t serial; /* an ifindex may be used again, and this is not */
	/* Those that a router can use, oldest first. */
	VEC(struct linux_address) addresses;
	bool lacks_addresses; /* it has more than the limit */
};

enum link_news {
	/* It has been down or without an address, however briefly, so Linux has dropped its routes.
	 */
	LINK_FELL = 1,
	/* It has come or gone, or has another name, kind, MTU or address. */
	LINK_RESHAPED = 2,
};

/* All zeroes is an empty one. */
struct link_table {
	VEC(struct known_link) links;
	struct map places; /* by ifindex, plus one */
	uint32_t last_serial;
	uint32_t rp_filter;  /* net.ipv4.conf.all's */
	bool lacks_links;    /* Linux has more than the limit */
	bool has_room_again; /* for what a limit has left out, which only a dump brings back */

	/* After each message about a link. It must not change the table, and may be NULL. */
	void (*on_news)(void *context, const struct known_link *link, unsigned int news);
	void *context;
};

/* A message about something else, or a damaged one, changes nothing. */
void link_table_take(struct link_table *table, const struct nlmsghdr *message);
/* The messages of one datagram. */
void link_table_take_all(struct link_table *table, const void *bytes, size_t size);

/* Takes over the links of a table that a dump has filled. Of the news it tells only LINK_FELL. */
void link_table_replace(struct link_table *table, struct link_table *fresh);
void link_table_free(struct link_table *table);

/* NULL if there is none. It lasts until the table changes. */
struct known_link *link_table_find(const struct link_table *table, uint32_t ifindex);
