/* Any other of DPDK's virtual devices, named by its own arguments: tap, null and more. */
#include <rte_dev.h>

#include "base/log.h"
#include "drivers/device.h"

bool vdev_attach(struct device *device)
{
	if (rte_dev_probe(device->name) == 0 && device_find_port(device, device->name))
		return true;
	return device_failure(device, "DPDK cannot create it; check the driver's name and "
				      "arguments, and that no other process has its socket");
}

const struct device_family vdev_family = { .attach = vdev_attach };
