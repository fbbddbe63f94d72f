/* NICs on the PCI bus, which DPDK probes as it starts. */
#include <libgen.h>
#include <limits.h>
#include <rte_pci.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/device.h"

/* The address in its full form, without the driver's arguments after a comma. */
static bool full_address(const char *name, char full[PCI_PRI_STR_SIZE])
{
	struct rte_pci_addr address;
	char given[32];

	snprintf(given, sizeof(given), "%.*s", (int)strcspn(name, ","), name);
	if (rte_pci_addr_parse(given, &address) != 0)
		return false;
	rte_pci_device_name(&address, full, PCI_PRI_STR_SIZE);
	return true;
}

bool device_is_pci_address(const char *name)
{
	char full[PCI_PRI_STR_SIZE];

	return full_address(name, full);
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	char full[PCI_PRI_STR_SIZE], path[PATH_MAX];

	full_address(device->name, full);
	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s", full);
	if (access(path, F_OK) != 0)
		return device_failure(device,
				      "no such PCI device; dpdk-devbind.py --status lists them");
	vec_push(&needs->pci_devices, device->name);
	return true;
}

static bool attach(struct device *device)
{
	char full[PCI_PRI_STR_SIZE], path[PATH_MAX], driver[PATH_MAX] = "";

	full_address(device->name, full);
	if (device_find_port(device, full))
		return true;
	snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/driver", full);

	bool is_bound = readlink(path, driver, sizeof(driver) - 1) > 0;

	if (is_bound && strcmp(basename(driver), "vfio-pci") == 0)
		return device_failure(device,
				      "another process holds it, or DPDK has no driver for it");
	return device_failure(device, "it is bound to %s; run dpdk-devbind.py --bind=vfio-pci %s",
			      is_bound ? basename(driver) : "no driver", full);
}

const struct device_family pci_family = { .prepare = prepare, .attach = attach };
