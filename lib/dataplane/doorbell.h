/* Wakes a thread that has gone to sleep. While it is awake, ringing costs no system call. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <sys/eventfd.h>

struct doorbell {
	int fd; /* for the sleeper to poll */
	atomic_bool is_armed;
};

static inline bool doorbell_init(struct doorbell *bell)
{
	bell->fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	return bell->fd >= 0;
}

/* The sleeper must look for work once more after this, and only then sleep. */
static inline void doorbell_arm(struct doorbell *bell)
{
	atomic_store(&bell->is_armed, true);
	atomic_thread_fence(memory_order_seq_cst);
}

static inline void doorbell_disarm(struct doorbell *bell, bool has_rung)
{
	eventfd_t count;

	atomic_store(&bell->is_armed, false);
	if (has_rung)
		eventfd_read(bell->fd, &count);
}

/* After the work has been published. */
static inline void doorbell_ring(struct doorbell *bell)
{
	atomic_thread_fence(memory_order_seq_cst);
	if (atomic_load_explicit(&bell->is_armed, memory_order_relaxed) &&
	    atomic_exchange(&bell->is_armed, false))
		eventfd_write(bell->fd, 1);
}
