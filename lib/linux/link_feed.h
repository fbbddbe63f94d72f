/*
 * Keeps a link_table up to date. Any request about links waits for the kernel's RTNL lock, which
 * others may hold for a second. So the control lcore only reads events, and a thread makes the
 * dump that is needed at the start and after events have been lost.
 */
#pragma once

#include <pthread.h>

#include "linux/link_table.h"

struct link_feed {
	struct link_table table;
	struct mnl_socket *events; /* NULL until it is opened */
	int done_fd;		   /* the thread writes it as it ends */
	bool needs_dump, is_dumping;
	uint64_t retry_at;
	int error; /* of the last dump */

	/* The thread's, while it runs. */
	pthread_t thread;
	struct link_table fresh;
	int fresh_error;
};

/* The table is filled later. Logs why it fails. */
bool link_feed_open(struct link_feed *feed);
/* For the start, when waiting does no harm: fills the table. Logs why it fails. */
bool link_feed_fill(struct link_feed *feed);

/* What to wait for before link_feed_read(). The descriptor may be -1. */
int link_feed_fd(const struct link_feed *feed);
uint64_t link_feed_deadline(const struct link_feed *feed);

/* Takes a bounded number of events. Returns true if a dump has replaced the table instead. */
bool link_feed_read(struct link_feed *feed, uint64_t now);

static inline bool link_feed_is_settled(const struct link_feed *feed)
{
	return !feed->is_dumping && (!feed->needs_dump || feed->error != 0);
}
