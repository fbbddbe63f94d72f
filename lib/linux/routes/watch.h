/* Hears Linux's news of routes, next-hop objects, links and addresses. Reading never waits. */
#pragma once

#include "linux/routes/news.h"

struct watch_params {
	uint32_t tables[2]; /* whose routes are wanted; 0 for none */
	uint32_t own_port;  /* what this netlink socket has caused is not wanted; 0 for none */
};

/* All zeroes is a closed one. */
struct watch {
	struct mnl_socket *netlink;
	char *buffers;
};

/* Opening it again forgets what has not been read. A failure leaves it as it was, and errno. */
bool watch_open(struct watch *watch, const struct watch_params *params);
void watch_close(struct watch *watch);

static inline int watch_fd(const struct watch *watch)
{
	return watch->netlink != NULL ? mnl_socket_get_fd(watch->netlink) : -1;
}

enum watch_state {
	WATCH_EMPTY,
	WATCH_HAS_MORE,
	WATCH_HAS_LOST, /* Linux had no room for some news, so the rest is worthless */
};

/* Reads a bounded number of messages. */
enum watch_state watch_read(struct watch *watch,
			    void (*take)(void *context, const struct news *news), void *context);
