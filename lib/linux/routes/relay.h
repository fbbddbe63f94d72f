/*
 * A netlink socket behind a thread. Linux does a request's work in the caller's system call, under
 * a lock that others may hold for seconds, and the control loop must wait for neither. The thread
 * shares no memory: requests and answers pass through a pair of sockets.
 */
#pragma once

#include <pthread.h>

#include "linux/routes/news.h"

#define RELAY_BATCH_SIZE 65536

/* All zeroes is a closed one. */
struct relay {
	bool is_open;
	bool is_busy; /* not all answers to the last batch have been read */
	int error;    /* why those are incomplete, or 0; EINTR for a dump that changes overtook */
	int fd, far_fd;
	struct mnl_socket *netlink;
	pthread_t thread;
	void (*on_thread)(void);
};

/* `on_thread` runs first on the new thread, and may be NULL. A failure leaves errno. */
bool relay_open(struct relay *relay, void (*on_thread)(void));
void relay_close(struct relay *relay);

/* For loop_watch(). */
static inline int relay_fd(const struct relay *relay)
{
	return relay->is_busy ? relay->fd : -1;
}

/* These need one that is not busy. Only a dump of routes has a table. */
void relay_send(struct relay *relay, const void *requests, size_t size);
void relay_dump(struct relay *relay, enum news_kind kind, uint32_t table);

/* `error` is 0 for a part of a dump. Otherwise `news` is a request of ours, which has failed. */
typedef void relay_taker(void *context, const struct news *news, int error);

/* Reads a bounded number of answers. Returns whether that has ended the batch. */
bool relay_read(struct relay *relay, relay_taker *take, void *context);
