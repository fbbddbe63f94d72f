/*
 * Keeps a device open behind each port of the data plane, and follows its link. One whose other
 * end has gone is opened anew, on a thread of its own since that takes long.
 */
#pragma once

#include <pthread.h>

#include "base/timer.h"
#include "dataplane/dataplane.h"
#include "drivers/link_watch.h"

enum slot_state {
	SLOT_FREE,
	SLOT_WAITING, /* for its turn to be opened */
	SLOT_BUSY,    /* the thread has the device */
	SLOT_OPEN,
};

struct device_slot {
	struct device device;
	enum slot_state state;
	uint64_t since; /* the last change of state or link */
	bool is_up;
	bool has_failed; /* and said why, so it tries again in silence */
	bool is_retired; /* it is only to be closed */
	bool is_to_open; /* the thread's copy of the opposite */
	pthread_t thread;
	atomic_bool is_done;
};

struct devices {
	struct device_slot slots[MAX_PORTS];
	struct dataplane *dataplane;
	struct timers *timers;
	struct timer timer;
	uint32_t polls;
	struct link_watch links;

	void *context;
	/* Before workers touch it, and so before any link comes up. */
	void (*on_open)(void *context, uint32_t port);
	void (*on_link)(void *context, uint32_t port);
};

/* The caller sets the data plane, the timers and the hooks. */
bool devices_init(struct devices *devices);
/* The workers must have stopped. */
void devices_close(struct devices *devices);

/* Puts a prepared device into a free slot. It is opened in its turn. */
void devices_add(struct devices *devices, uint32_t port, const struct device *device);
/* For one just added: opens it at once, unless it must wait for its other end. */
bool devices_open_now(struct devices *devices, uint32_t port);
/* It is closed in its turn, after which the slot is free. */
void devices_retire(struct devices *devices, uint32_t port);

/* Whether each has been closed, or has had one chance to open and to show its link. */
bool devices_are_settled(const struct devices *devices);

static inline bool devices_is_in_use(const struct devices *devices, uint32_t port)
{
	return devices->slots[port].state != SLOT_FREE && !devices->slots[port].is_retired;
}

/* Asks every link now, and from now on at intervals. */
void devices_poll(struct devices *devices);
