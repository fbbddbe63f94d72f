/* NICs on the PCI bus, which DPDK probes as it starts. */
#include <fcntl.h>
#include <rte_pci.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "drivers/device.h"

#define DEVICES "/sys/bus/pci/devices/"

/* Without the driver's arguments after a comma. */
static void full_address(const struct device *device, char full[PCI_PRI_STR_SIZE])
{
	struct rte_pci_addr address = { 0 };
	char given[32];

	snprintf(given, sizeof(given), "%.*s", (int)strcspn(device->name, ","), device->name);
	rte_pci_addr_parse(given, &address);
	rte_pci_device_name(&address, full, PCI_PRI_STR_SIZE);
}

/* The last part of where a link in the device's folder leads, or "". */
static const char *linked_name(const char *address, const char *link, char target[PATH_MAX])
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), DEVICES "%s/%s", address, link);
	memset(target, 0, PATH_MAX);
	return readlink(path, target, PATH_MAX - 1) > 0 ? strrchr(target, '/') + 1 : "";
}

/* These work through the kernel's driver, which must stay bound. */
static bool is_usable_driver(const char *driver)
{
	static const char *const usable[] = { "vfio-pci",  "igb_uio",	"uio_pci_generic",
					      "mlx5_core", "mlx4_core", "mana" };

	for (size_t i = 0; i < COUNT_OF(usable); i++)
		if (strcmp(driver, usable[i]) == 0)
			return true;
	return false;
}

/* VFIO lets one process at a time open a group. */
static bool check_group(const struct device *device, const char *address)
{
	char target[PATH_MAX], path[PATH_MAX];

	snprintf(path, sizeof(path), "/dev/vfio/%.32s",
		 linked_name(address, "iommu_group", target));

	int fd = open(path, O_RDWR | O_CLOEXEC);

	if (fd >= 0)
		return close(fd) == 0;
	if (errno == EBUSY)
		return device_failure(device, "another process holds it; fuser %s names which",
				      path);
	if (errno == EACCES || errno == EPERM)
		return device_failure(device, "no permission for %s; run as root, or own that file",
				      path);
	return true;
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	char address[PCI_PRI_STR_SIZE], path[PATH_MAX], target[PATH_MAX];

	full_address(device, address);
	snprintf(path, sizeof(path), DEVICES "%s", address);
	if (access(path, F_OK) != 0)
		return device_failure(device,
				      "no such PCI device; dpdk-devbind.py --status lists them");

	const char *driver = linked_name(address, "driver", target);

	if (!is_usable_driver(driver))
		return device_failure(device,
				      "it is bound to %s; run modprobe vfio-pci, then "
				      "dpdk-devbind.py --bind=vfio-pci %s",
				      *driver != '\0' ? driver : "no driver", address);
	snprintf(path, sizeof(path), DEVICES "%s/numa_node", address);
	device->node = (int)files_read_number(path, SOCKET_ID_ANY);
	vec_push(&needs->pci_devices, device->name);
	return strcmp(driver, "vfio-pci") != 0 || check_group(device, address);
}

static bool attach(struct device *device)
{
	char address[PCI_PRI_STR_SIZE];

	full_address(device, address);
	return device_find_port(device, address) ||
	       device_failure(device,
			      "DPDK did not take it; install its driver's librte-net package, and "
			      "bind the rest of its IOMMU group to vfio-pci too");
}

const struct device_family pci_family = {
	.prepare = prepare,
	.attach = attach,
	.is_hardware = true,
	.uses_dma = true,
};
