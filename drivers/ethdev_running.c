/* The control lcore's side of a running port. A virtual device is asked; a NIC has a monitor. */
#include <rte_timer.h>

#include "drivers/ethdev_calls.h"
#include "drivers/nic_monitor.h"

void ethdev_admit(struct device *device, struct mac mac, uint16_t vlan)
{
	if (device->ethdev.monitor != NULL)
		nic_monitor_admit(device->ethdev.monitor, mac, vlan);
	else
		ethdev_filters_add(device, mac, vlan);
}

bool ethdev_read_link(const struct device *device, bool *is_up)
{
	if (device->ethdev.monitor == NULL)
		return ethdev_ask_link(device, is_up);
	/* ENA's watchdog is a DPDK timer on the first lcore, whichever thread started the port. */
	rte_timer_manage();

	const struct nic_status status = nic_monitor_status(device->ethdev.monitor);

	*is_up = status.is_up;
	/* A link comes up only once the answer to its first Hello would pass the filters. */
	return !status.is_up || !status.is_setting;
}

bool ethdev_is_lost(const struct device *device)
{
	return device->ethdev.monitor != NULL ? nic_monitor_status(device->ethdev.monitor).is_lost
					      : device->dials;
}

/* A driver that recovers from a fault may count from zero again. */
static uint64_t growth(uint64_t before, uint64_t now)
{
	return now >= before ? now - before : now;
}

struct device_losses ethdev_take_losses(struct device *device)
{
	struct ethdev_state *state = &device->ethdev;
	const struct device_losses before = state->counted;

	if (state->monitor != NULL)
		state->counted = nic_monitor_status(state->monitor).totals;
	else
		ethdev_ask_losses(device, &state->counted);
	return (struct device_losses){ .missed = growth(before.missed, state->counted.missed),
				       .damaged = growth(before.damaged, state->counted.damaged),
				       .starved = growth(before.starved, state->counted.starved) };
}
