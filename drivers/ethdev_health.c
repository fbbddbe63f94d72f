/* A running DPDK port's link and losses. */
#include <rte_ethdev.h>

#include "drivers/device.h"

bool ethdev_read_link(const struct device *device, bool *is_up)
{
	struct rte_eth_link link;

	if (rte_eth_link_get_nowait(device->port, &link) != 0)
		return false;
	*is_up = link.link_status == RTE_ETH_LINK_UP;
	return true;
}

bool ethdev_is_lost(const struct device *device)
{
	return device->dials;
}

struct device_losses ethdev_take_losses(struct device *device)
{
	struct ethdev_state *state = &device->ethdev;
	struct device_losses losses = { 0 };
	struct rte_eth_stats stats;

	if (rte_eth_stats_get(device->port, &stats) == 0) {
		losses.missed = stats.imissed - state->counted.missed;
		losses.damaged = stats.ierrors - state->counted.damaged;
		losses.starved = stats.rx_nombuf - state->counted.starved;
		state->counted = (struct device_losses){ .missed = stats.imissed,
							 .damaged = stats.ierrors,
							 .starved = stats.rx_nombuf };
	}
	return losses;
}
