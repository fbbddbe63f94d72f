/* Follows the link state of devices: by netlink for Linux interfaces, else through DPDK. */
#pragma once

#include "drivers/device.h"
#include "drivers/errand.h"
#include "drivers/linux_link.h"

/* Events can be late or lost, so every link is also asked this often. */
#define LINK_POLL_MS 100

struct watched_link {
	const struct device *device;
	uint32_t tag;
	bool is_up, was_asked;
	uint32_t carrier_changes;
};

struct link_watch {
	struct mnl_socket *netlink;
	int netlink_fd, event_fd; /* call link_watch_read() when either is readable */
	VEC(struct watched_link) links;
	struct errand asking; /* its answers come in as events do */
	VEC(uint32_t) to_ask;
	void (*on_change)(void *context, uint32_t tag, bool is_up);
	/* Each time that a Linux interface is seen, and before on_change(). */
	void (*on_linux_link)(void *context, uint32_t tag, const struct linux_link *link);
	void *context;
};

/* The caller sets the hooks and their context. */
bool link_watch_init(struct link_watch *watch);
void link_watch_free(struct link_watch *watch);

/* A link counts as down until it is seen up. */
void link_watch_add(struct link_watch *watch, const struct device *device, uint32_t tag);

void link_watch_remove(struct link_watch *watch, uint32_t tag);

void link_watch_read(struct link_watch *watch);
void link_watch_poll(struct link_watch *watch);
