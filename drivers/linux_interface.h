/* What af_packet and af_xdp have in common: the Linux interface behind the port. */
#pragma once

#include "drivers/device.h"
#include "drivers/linux_link.h"

/* Changes nothing. An optional device that is absent passes, with `link` all zeroes. */
bool linux_interface_prepare(struct device *device, struct linux_link *link);
/* Keeps the kernel out of the way, raises the MTU if need be, and brings it up. */
bool linux_interface_take(struct device *device, struct linux_link *link);
/* Closes the port too. The settings stay until linux_keeper.h hears that they are not needed. */
void linux_interface_release(struct device *device);
/* Whether it has been deleted, renamed or moved since it was taken, even if it is back. */
bool linux_interface_is_lost(const struct device *device);
/* See device_admit(). */
void linux_interface_admit(struct device *device, struct mac mac, uint16_t vlan);
