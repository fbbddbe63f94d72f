/*
 * A thread that makes every call to a running NIC's driver, and keeps the answers for the control
 * lcore. Such a call may wait for firmware, for the kernel or for a VF's host: iavf for 2 s.
 */
#pragma once

#include "drivers/device.h"

struct nic_status {
	bool is_up;
	bool is_lost;	 /* it works again only when it has been probed anew */
	bool is_setting; /* a filter is still to be added */
	struct device_losses totals;
};

/* For a port that has been configured. Its link counts as down until nic_monitor_start(). */
struct nic_monitor *nic_monitor_create(struct device *device);
/* Once the port has started. Returns 0 or a negative errno. */
int nic_monitor_start(struct nic_monitor *monitor);
/* Waits for the call that is under way. Takes NULL. */
void nic_monitor_destroy(struct nic_monitor *monitor);

/* These two never wait for the NIC. A change is announced on the device's `link_event_fd`. */
void nic_monitor_admit(struct nic_monitor *monitor, struct mac mac, uint16_t vlan);
struct nic_status nic_monitor_status(struct nic_monitor *monitor);
