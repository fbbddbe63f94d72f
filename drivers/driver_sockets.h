/* The sockets that DPDK's drivers for Linux interfaces open, and do not tell of. */
#pragma once

#include "drivers/device.h"

/* Those that this thread opens from now on become the device's `wake_fds`. NULL ends that. */
void driver_sockets_gather(struct device *device);
