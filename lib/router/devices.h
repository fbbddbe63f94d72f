/*
 * Keeps a device open behind each port of the data plane, and follows its link. One whose other
 * end has gone is opened anew, on a thread of its own since that takes long.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/log.h"
#include "base/timer.h"
#include "dataplane/params.h"
#include "drivers/link_watch.h"

/* The smallest that IPv4 routers must carry, and so the smallest that OSPF is given. */
#define SMALLEST_LINK_MTU 576

enum slot_state {
	SLOT_FREE,
	SLOT_WAITING, /* for its turn to be opened */
	SLOT_BUSY,    /* the thread has the device */
	SLOT_OPEN,
};

/* To open a device. The thread has it meanwhile. */
struct attempt {
	bool is_quiet;
	char error[256];
	char warning[256]; /* the first, which may give the driver's reason */
	struct log_listener usual;
};

struct device_slot {
	struct device device;
	enum slot_state state;
	uint64_t since; /* the last change of state or link */
	bool is_up;
	uint32_t linux_mtu; /* of a Linux interface, when it was last seen; otherwise 0 */
	bool has_failed;
	char why[256]; /* it is being waited for */
	struct attempt attempt;
	bool is_retired; /* it is only to be closed */
	bool is_to_open; /* the thread opens it, and otherwise closes it */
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
	/* Its Ethernet address or its MTU is new. As it opens, both come before any frame. */
	void (*on_mac)(void *context, uint32_t port);
	void (*on_mtu)(void *context, uint32_t port);
	void (*on_poll)(void *context);
	void (*on_link)(void *context, uint32_t port);
};

/* The caller sets the data plane, the timers and the hooks. */
bool devices_init(struct devices *devices, bool may_have_any);
/* The workers must have stopped. */
void devices_close(struct devices *devices);

/* Puts a prepared device into a free slot. It is opened in its turn. */
void devices_add(struct devices *devices, uint32_t port, const struct device *device);
/* After adding devices: has Linux's settings kept for them all, and restored for any other. */
void devices_announce_uses(struct devices *devices);
/* For one just added. Returns false if it has failed and is not meant to be waited for. */
bool devices_open_now(struct devices *devices, uint32_t port);
/* It is closed in its turn, after which the slot is free. */
void devices_retire(struct devices *devices, uint32_t port);

/* Whether each has been closed, or has had one chance to open and to show its link. */
bool devices_are_settled(const struct devices *devices);

static inline bool devices_is_in_use(const struct devices *devices, uint32_t port)
{
	return devices->slots[port].state != SLOT_FREE && !devices->slots[port].is_retired;
}

/* Why a device is being waited for, or NULL. */
const char *devices_why_missing(const struct devices *devices, uint32_t port);

/* Asks every link now, and from now on at intervals. */
void devices_poll(struct devices *devices);
