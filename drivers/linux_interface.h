/* The kernel's settings for an interface that the af_packet PMD is about to use. */
#pragma once

#include "drivers/device.h"

/* Settles the MTU, keeps the kernel out of the way, and brings the interface up. */
bool linux_interface_prepare(struct device *device);
