/* The sockets that DPDK's drivers for Linux interfaces open, and do not tell of. */
#pragma once

#include "drivers/device.h"

/* Those that this thread opens from now on become the device's `wake_fds`. NULL ends that. */
void driver_sockets_gather(struct device *device);

/* af_packet's sockets take no frame until this is called. */
void driver_sockets_let_receive(const struct device *device);

/* After the port has closed: ends the sockets that its driver has left open. */
void driver_sockets_close_rest(struct device *device);
