/*
 * The control loop. A turn sleeps until a descriptor is ready or a deadline has come, and then
 * gives each task and each due timer a bounded slice of time.
 */
#pragma once

#include <poll.h>

#include "base/timer.h"

struct loop;

struct loop_task {
	void *context;
	/*
	 * Before each sleep. It calls loop_watch() for any number of descriptors, and returns when
	 * it must run at the latest, or NEVER.
	 */
	uint64_t (*prepare)(void *context, struct loop *loop);
	/* The last thing before a sleep, which false calls off. May be NULL. */
	bool (*may_sleep)(void *context);
	/* In every turn, with its descriptors in the order in which it gave them. */
	void (*run)(void *context, const struct pollfd *waits);
	bool precedes_timers;

	uint32_t first_wait; /* the loop's */
};

/* All zeroes is a loop without tasks. */
struct loop {
	struct timers timers;
	VEC(struct loop_task) tasks;
	VEC(struct pollfd) waits;
	bool never_sleeps;
};

/* Between turns. Tasks run in the order in which they were added. */
void loop_add(struct loop *loop, struct loop_task task);
/* A negative descriptor keeps its place, and is never ready. */
void loop_watch(struct loop *loop, int fd, short events);

void loop_read_clock(struct loop *loop);
/* Returns the microseconds that the turn took, without its sleep. */
uint64_t loop_turn(struct loop *loop);
void loop_free(struct loop *loop);
