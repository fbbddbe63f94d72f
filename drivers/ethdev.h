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
	struct rte_device *parent;   /* which a port that has failed no longer names */
	struct nic_monitor *monitor; /* of a started NIC; otherwise NULL */
	bool has_groups;	     /* OSPF's have been registered */
	bool passes_every_vlan;	     /* without being told of each */
	bool has_crc_counter;	     /* among its extended statistics, and not in `ierrors` */
	uint64_t crc_counter;
	struct device_losses counted;
};

uint32_t ethdev_mbufs_needed(const struct device *device);
/* The device must stay where it is until it is closed. */
bool ethdev_start(struct device *device);
void ethdev_close(struct device *device);

/* The rest is for the control lcore, and never waits for a NIC. */

/* See device_admit(). */
void ethdev_admit(struct device *device, struct mac mac, uint16_t vlan);

/* Returns false if the port does not say. */
bool ethdev_read_link(const struct device *device, bool *is_up);
/* See device_is_lost(). */
bool ethdev_is_lost(const struct device *device);
struct device_losses ethdev_take_losses(struct device *device);
