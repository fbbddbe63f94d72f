/*
 * Work that may wait for the kernel's RTNL lock, which others can hold for a second, on a thread of
 * its own. While it runs, what it touches is its alone.
 */
#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>

/* All zeroes is an idle one. */
struct errand {
	void (*run)(void *context); /* NULL ends the thread */
	void *context;
	bool has_thread;
	pthread_t thread;
	sem_t is_wanted;
	atomic_bool is_running;
};

/* It must be idle. If no thread can be had, the work is done at once. */
void errand_begin(struct errand *errand, void (*run)(void *context), void *context);

static inline bool errand_is_running(const struct errand *errand)
{
	return atomic_load(&errand->is_running);
}

/* Waits for the work, and ends the thread. The errand may begin again. */
void errand_finish(struct errand *errand);
