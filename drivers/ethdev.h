/* What DPDK's ethdev layer does for a device of any family. */
#pragma once

#include "base/address.h"

struct device;

/* Frames lost for want of room in a queue, for a fault such as a wrong CRC, and for want of an
 * mbuf. */
struct device_losses {
	uint64_t missed, damaged, starved;
};

struct ethdev_state {
	struct device_losses counted;
};

uint32_t ethdev_mbufs_needed(const struct device *device);
bool ethdev_start(struct device *device);
void ethdev_close(struct device *device);

/* See device_admit(). */
void ethdev_admit(struct device *device, struct mac mac, uint16_t vlan);

/* Returns false if the port does not say. */
bool ethdev_read_link(const struct device *device, bool *is_up);
/* See device_is_lost(). */
bool ethdev_is_lost(const struct device *device);
struct device_losses ethdev_take_losses(struct device *device);
