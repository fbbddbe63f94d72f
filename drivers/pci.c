/* NICs on the PCI bus. DPDK probes them as it starts, and again after one has been closed. */
#include <fcntl.h>
#include <glob.h>
#include <linux/vfio.h>
#include <rte_ethdev.h>
#include <rte_pci.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "drivers/device.h"

#define INTEL 0x8086
#define ICE_FIRMWARE "/lib/firmware/intel/ice/ddp/ice.pkg"

/* Without the driver's arguments after a comma. */
static const char *full_address(const struct device *device, char full[PCI_PRI_STR_SIZE])
{
	struct rte_pci_addr address = { 0 };
	char given[32];

	snprintf(given, sizeof(given), "%.*s", (int)strcspn(device->name, ","), device->name);
	rte_pci_addr_parse(given, &address);
	rte_pci_device_name(&address, full, PCI_PRI_STR_SIZE);
	return full;
}

#define FULL_ADDRESS(device) full_address(device, (char[PCI_PRI_STR_SIZE]){ 0 })

/* An entry of the device's folder, which is where DPDK will look for it. */
static const char *sysfs_path(const struct device *device, const char *entry, char path[PATH_MAX])
{
	const char *folder = getenv("SYSFS_PCI_DEVICES");

	snprintf(path, PATH_MAX, "%s/%s/%s", folder != NULL ? folder : "/sys/bus/pci/devices",
		 FULL_ADDRESS(device), entry);
	return path;
}

#define SYSFS_PATH(device, entry) sysfs_path(device, entry, (char[PATH_MAX]){ 0 })

/* The last part of where a link in the device's folder leads, or "". */
static const char *linked_name(const struct device *device, const char *link, char target[PATH_MAX])
{
	memset(target, 0, PATH_MAX);
	return readlink(SYSFS_PATH(device, link), target, PATH_MAX - 1) > 0 ? basename(target) : "";
}

static unsigned long read_id(const struct device *device, const char *entry)
{
	size_t length;
	char *text = files_read(SYSFS_PATH(device, entry), 16, &length);
	const unsigned long id = text != NULL ? strtoul(text, NULL, 16) : 0;

	free(text);
	return id;
}

static bool check_physical_addresses(const struct device *device)
{
	const char probe = 1;

	return rte_mem_virt2phy(&probe) != RTE_BAD_IOVA ||
	       device_failure(device,
			      "without an IOMMU it needs physical addresses, and so CAP_SYS_ADMIN; "
			      "under systemd, add CapabilityBoundingSet=CAP_SYS_ADMIN with "
			      "systemctl edit spate");
}

/* The file is not opened, since closing it would stop a NIC that another process is using. */
static bool check_uio(const struct device *device)
{
	char path[PATH_MAX];
	glob_t found;

	if (glob(SYSFS_PATH(device, "uio/uio*"), 0, NULL, &found) == 0) {
		snprintf(path, sizeof(path), "/dev/%s", basename(found.gl_pathv[0]));
		globfree(&found);
		if (access(path, R_OK | W_OK) != 0)
			return device_failure(device,
					      "cannot use %s: %s; run as root, and under systemd "
					      "with DeviceAllow=char-uio",
					      path, strerror(errno));
	}
	return check_physical_addresses(device);
}

/* VFIO lets one process at a time open a group, and only if no kernel driver has a part of it. */
static bool check_vfio(const struct device *device)
{
	char target[PATH_MAX], path[PATH_MAX];
	const char *group = linked_name(device, "iommu_group", target);
	struct vfio_group_status status = { .argsz = sizeof(status) };

	snprintf(path, sizeof(path), "/dev/vfio/noiommu-%.32s", group);

	const bool has_iommu = access(path, F_OK) != 0;

	if (has_iommu)
		snprintf(path, sizeof(path), "/dev/vfio/%.32s", group);
	else if (!check_physical_addresses(device))
		return false;

	const int fd = open(path, O_RDWR | O_CLOEXEC);

	if (fd < 0 && errno == EBUSY)
		return device_failure(device, "another process holds it; fuser %s names which",
				      path);
	if (fd < 0 && (errno == EACCES || errno == EPERM))
		return device_failure(device, "no permission for %s; %s", path,
				      has_iommu ? "run as root, or own that file"
						: "it needs root with CAP_SYS_RAWIO");
	if (fd < 0)
		return true;

	const bool is_shared = ioctl(fd, VFIO_GROUP_GET_STATUS, &status) == 0 &&
			       !(status.flags & VFIO_GROUP_FLAGS_VIABLE);

	close(fd);
	return !is_shared || device_failure(device, "bind the rest of %s to vfio-pci too",
					    SYSFS_PATH(device, "iommu_group/devices"));
}

static bool check_kernel_driver(const struct device *device)
{
	char target[PATH_MAX];
	const char *driver = linked_name(device, "driver", target);

	if (strcmp(driver, "vfio-pci") == 0)
		return check_vfio(device);
	if (strcmp(driver, "uio_pci_generic") == 0 || strcmp(driver, "igb_uio") == 0)
		return check_uio(device);
	/* These work through the kernel's driver, which must stay bound. */
	if (strcmp(driver, "mlx5_core") == 0 || strcmp(driver, "mlx4_core") == 0 ||
	    strcmp(driver, "mana") == 0)
		return true;

	const bool has_iommu = access(SYSFS_PATH(device, "iommu_group"), F_OK) == 0;
	const char *wanted = has_iommu ? "vfio-pci" : "uio_pci_generic";

	return device_failure(
		device, "it is bound to %s; %srun modprobe %s, then dpdk-devbind.py --bind=%s %s",
		*driver != '\0' ? driver : "no driver",
		has_iommu ? "" : "turn the IOMMU on for vfio-pci, or else ", wanted, wanted,
		FULL_ADDRESS(device));
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	if (access(SYSFS_PATH(device, ""), F_OK) != 0)
		return device_failure(device,
				      "no such PCI device; dpdk-devbind.py --status lists them");
	if (!check_kernel_driver(device))
		return false;
	device->node = (int)files_read_number(SYSFS_PATH(device, "numa_node"), SOCKET_ID_ANY);
	vec_push(&needs->pci_devices, device->name);
	return true;
}

/* mlx4, mana and bonded mlx5 ports are not named by their address. The first of them is taken. */
static bool find_port(struct device *device)
{
	struct rte_eth_dev_info info;
	uint16_t port;

	if (device_find_port(device, FULL_ADDRESS(device)))
		return true;
	RTE_ETH_FOREACH_DEV(port)
	if (rte_eth_dev_info_get(port, &info) == 0 && info.device != NULL &&
	    device_names_match(rte_dev_name(info.device), device->name)) {
		device->port = port;
		device->is_attached = true;
		break;
	}
	return device->is_attached;
}

static bool attach(struct device *device)
{
	const int error = find_port(device) ? 0 : rte_dev_probe(device->name);

	if (device->is_attached || find_port(device))
		return true;
	if (error == -ENOTSUP)
		return device_failure(
			device,
			"no installed driver of DPDK knows its ID, %04lx:%04lx; install "
			"its librte-net package, or librte-meta-net for all",
			read_id(device, "vendor"), read_id(device, "device"));
	return device_failure(device, "its driver in DPDK failed, and has logged why%s",
			      read_id(device, "vendor") == INTEL && access(ICE_FIRMWARE, R_OK) != 0
				      ? "; Intel's 800 series needs " ICE_FIRMWARE
				      : "");
}

const struct device_family pci_family = {
	.prepare = prepare,
	.attach = attach,
	.is_hardware = true,
	.uses_dma = true,
};
