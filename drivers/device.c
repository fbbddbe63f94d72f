#include "drivers/device.h"

#include <rte_ethdev.h>

#include "base/log.h"
#include "drivers/driver_sockets.h"
#include "drivers/linux_interface.h"

uint32_t device_frame_room(const struct device *device)
{
	/* With headers, tags and what a driver stores in front, in sizes that tile whole pages. */
	uint32_t needed = device->mtu + 384;

	return needed <= 2048 ? 2048 : RTE_ALIGN_CEIL(needed, 4096);
}

uint32_t device_mbufs_needed(const struct device *device)
{
	return device->family->mbufs_needed != NULL ? device->family->mbufs_needed(device)
						    : ethdev_mbufs_needed(device);
}

bool device_find_port(struct device *device, const char *arguments)
{
	char name[RTE_ETH_NAME_MAX_LEN];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(arguments, ","), arguments);
	device->is_attached = rte_eth_dev_get_port_by_name(name, &device->port) == 0;
	return device->is_attached;
}

bool device_open(struct device *device)
{
	if (device->is_absent && !device_prepare_again(device))
		return false;
	device->wake_count = 0;
	/* DPDK's own arguments may name the same drivers, whose sockets we must leave alone. */
	driver_sockets_gather(device->family->has_sockets ? device : NULL);

	const bool is_open = device->family->attach(device) && ethdev_start(device) &&
			     (device->family->adjust == NULL || device->family->adjust(device));

	driver_sockets_gather(NULL);
	if (!is_open)
		device_close(device);
	device->is_absent &= !is_open;
	return is_open;
}

void device_close_port(struct device *device)
{
	if (device->is_attached)
		ethdev_close(device);
	device->is_attached = false;
}

void device_close(struct device *device)
{
	(device->family->close != NULL ? device->family->close : device_close_port)(device);
}

void device_admit(struct device *device, struct mac mac, uint16_t vlan)
{
	(device->ifindex != 0 ? linux_interface_admit : ethdev_admit)(device, mac, vlan);
}

bool device_is_lost(const struct device *device)
{
	return (device->family->is_lost != NULL ? device->family->is_lost : ethdev_is_lost)(device);
}

struct device_losses device_take_losses(struct device *device)
{
	struct device_losses losses = ethdev_take_losses(device);

	if (device->family->take_missed != NULL)
		losses.missed += device->family->take_missed(device);
	return losses;
}
