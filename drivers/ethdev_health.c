/* A running DPDK port's link and losses. */
#include <rte_ethdev.h>

#include "drivers/ethdev_calls.h"

bool ethdev_ask_link(const struct device *device, bool *is_up)
{
	struct rte_eth_link link;

	if (rte_eth_link_get_nowait(device->port, &link) != 0)
		return false;
	*is_up = link.link_status == RTE_ETH_LINK_UP;
	return true;
}

bool ethdev_ask_losses(const struct device *device, struct device_losses *totals)
{
	const struct ethdev_state *state = &device->ethdev;
	struct rte_eth_stats stats;
	uint64_t crc_errors = 0;

	if (rte_eth_stats_get(device->port, &stats) != 0)
		return false;
	if (state->has_crc_counter &&
	    rte_eth_xstats_get_by_id(device->port, &state->crc_counter, &crc_errors, 1) != 1)
		return false;
	*totals = (struct device_losses){ .missed = stats.imissed,
					  .damaged = stats.ierrors + crc_errors,
					  .starved = stats.rx_nombuf };
	return true;
}
