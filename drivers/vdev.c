/* DPDK's virtual devices, named by their own arguments: virtio-user, vhost, memif, tap, null. */
#include <rte_dev.h>
#include <string.h>

#include "base/log.h"
#include "drivers/device.h"

bool vdev_attach(struct device *device)
{
	if (rte_dev_probe(device->name) == 0 && device_find_port(device, device->name))
		return true;
	return device_failure(device,
			      "DPDK cannot create it; check the driver's name and arguments");
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	needs->is_memory_shared |= strstr(device->name, "virtio_user") != NULL ||
				   strstr(device->name, "net_memif") != NULL;
	return true;
}

const struct device_family vdev_family = { .prepare = prepare, .attach = vdev_attach };
