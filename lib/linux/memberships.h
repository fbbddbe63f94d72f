/*
 * Has sockets join OSPF's multicast groups, and closes them again. Both wait for the kernel's RTNL
 * lock, so a thread does them, in the order in which they are asked for.
 */
#pragma once

#include <pthread.h>
#include <stdbool.h>

#include "base/fifo.h"

struct membership {
	int fd;
	uint32_t ifindex;	/* 0 to close the socket */
	uint32_t owner, ticket; /* the caller's */
	int error;
};

struct memberships {
	int done_fd; /* readable when a result waits */
	pthread_mutex_t lock;
	pthread_cond_t has_work;
	FIFO(struct membership) asked, done;
};

/* Returns false with errno set. The thread lasts as long as the process. */
bool memberships_start(struct memberships *memberships);

/* A socket that has joined may join again, in case Linux has forgotten. */
void memberships_ask(struct memberships *memberships, struct membership request);
/* The next join that is done. Returns false if there is none. */
bool memberships_next(struct memberships *memberships, struct membership *result);
