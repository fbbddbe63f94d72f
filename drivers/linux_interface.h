/* The kernel's settings for an interface that af_packet or af_xdp is about to use. */
#pragma once

#include "drivers/device.h"

/* Changes nothing. */
bool linux_interface_find(struct device *device);
/* Raises the MTU if need be, keeps the kernel out of the way, and brings it up. */
bool linux_interface_take(struct device *device);
uint32_t linux_interface_queues(const struct device *device);
/* Stops the NIC from taking VLAN tags out of frames. */
void linux_interface_keep_tags(const struct device *device);
/* See device_admit(). */
void linux_interface_admit(struct device *device, struct mac mac, uint16_t vlan);
