/* Which frames a DPDK port passes. */
#include <rte_ethdev.h>

#include "drivers/device.h"

/* Workers check the destination themselves, so a device that cannot filter may pass everything. */
void ethdev_admit(struct device *device, struct mac mac, uint16_t vlan)
{
	bool is_foreign = memcmp(&mac, &device->mac, sizeof(mac)) != 0;
	int offloads = rte_eth_dev_get_vlan_offload(device->port);

	if (is_foreign || rte_eth_allmulticast_enable(device->port) != 0)
		rte_eth_promiscuous_enable(device->port);
	/* Some devices drop every VLAN that they have not been told of. */
	if (vlan != 0 && device->family->is_hardware &&
	    rte_eth_dev_set_vlan_offload(device->port, offloads | RTE_ETH_VLAN_FILTER_OFFLOAD) ==
		    0 &&
	    rte_eth_dev_vlan_filter(device->port, vlan, true) != 0)
		rte_eth_promiscuous_enable(device->port);
}
