/* One-shot timers on a clock that the owner advances. Times are monotonic milliseconds. */
#pragma once

#include <stdbool.h>

#include "base/vec.h"

#define SECONDS(count) ((uint64_t)(count) * 1000)
#define NEVER UINT64_MAX

struct timer {
	void (*expire)(struct timer *timer);
	uint64_t deadline;
	uint64_t serial; /* orders timers with the same deadline */
	uint32_t place;	 /* heap position plus one; 0 when stopped */
};

struct timers {
	VEC(struct timer *) heap;
	uint64_t now;
	uint64_t next_serial;
};

/* Starts or restarts. A delay of 0 defers work to the next timers_run(). */
void timer_start(struct timers *timers, struct timer *timer, uint64_t delay);
void timer_stop(struct timers *timers, struct timer *timer);

static inline bool timer_is_running(const struct timer *timer)
{
	return timer->place != 0;
}

/* Makes sure that the timer expires within `delay`. */
static inline void timer_hasten(struct timers *timers, struct timer *timer, uint64_t delay)
{
	if (!timer_is_running(timer) || timer->deadline > timers->now + delay)
		timer_start(timers, timer, delay);
}

/* Runs what is due. A timer started meanwhile waits for the next call, which slices long work. */
void timers_run(struct timers *timers, uint64_t now);
uint64_t timers_next_deadline(const struct timers *timers);
void timers_free(struct timers *timers);
