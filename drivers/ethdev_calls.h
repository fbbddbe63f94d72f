/* Calls to the driver of a started port. A NIC may take seconds over each; see nic_monitor.h. */
#pragma once

#include "base/log.h"
#include "drivers/device.h"

/* Makes it pass an interface's frames. */
void ethdev_filters_add(struct device *device, struct mac mac, uint16_t vlan);

/* These return false, and write nothing, if the port does not say. */
bool ethdev_ask_link(const struct device *device, bool *is_up);
bool ethdev_ask_losses(const struct device *device, struct device_losses *totals);

#define ethdev_warning(device, format, ...) \
	log_line(LEVEL_WARNING, "interface %s: device \"%s\": " format, (device)->owner, \
		 (device)->name __VA_OPT__(, ) __VA_ARGS__)
