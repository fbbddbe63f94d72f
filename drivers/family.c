/* What a device's name says about it. */
#include <glob.h>
#include <rte_ethdev.h>
#include <rte_pci.h>

#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "drivers/device.h"
#include "drivers/linux_link.h"

static bool pci_address_of(const char *name, struct rte_pci_addr *address)
{
	char given[32];

	snprintf(given, sizeof(given), "%.*s", (int)strcspn(name, ","), name);
	return rte_pci_addr_parse(given, address) == 0;
}

bool device_is_pci_address(const char *name)
{
	return pci_address_of(name, &(struct rte_pci_addr){ 0 });
}

bool device_may_be_linux(const char *name)
{
	return strchr(name, ',') == NULL && !device_is_pci_address(name);
}

/* DPDK names a device by what comes before the first comma. */
bool device_names_match(const char *a, const char *b)
{
	struct rte_pci_addr a_address, b_address;

	if (pci_address_of(a, &a_address) && pci_address_of(b, &b_address))
		return rte_pci_addr_cmp(&a_address, &b_address) == 0;
	return strcspn(a, ",") == strcspn(b, ",") && strncmp(a, b, strcspn(a, ",")) == 0;
}

/* Some drivers have two names. */
static bool is_driven_by(const char *name, const char *driver)
{
	return starts_with(name + (starts_with(name, "net_") || starts_with(name, "eth_") ? 4 : 0),
			   driver);
}

static const struct device_family *family_of(const struct device *device)
{
	const struct device_family *for_linux =
		device->driver == DRIVER_AF_XDP ? &af_xdp_family : &af_packet_family;
	const char *name = device->name;

	if (linux_link_by_name(name, &(struct linux_link){ 0 }) == 0)
		return for_linux;
	if (device_is_pci_address(name))
		return &pci_family;
	if (device_may_be_linux(name) && !starts_with(name, "net_") && !starts_with(name, "eth_"))
		return for_linux;
	if (is_driven_by(name, "pcap"))
		return &pcap_family;
	if (is_driven_by(name, "memif") || is_driven_by(name, "vhost") ||
	    is_driven_by(name, "virtio_user"))
		return &socket_family;
	return &vdev_family;
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	device->family = family_of(device);
	device->node = SOCKET_ID_ANY;
	device->queues = (uint16_t)device->workers;
	return device->family->prepare == NULL || device->family->prepare(device, needs);
}

static bool has_free_hugepages(void)
{
	glob_t sizes;
	long pages = 0;

	if (glob("/sys/kernel/mm/hugepages/*/free_hugepages", 0, NULL, &sizes) != 0)
		return false;
	for (size_t i = 0; i < sizes.gl_pathc; i++)
		pages += files_read_number(sizes.gl_pathv[i], 0);
	globfree(&sizes);
	return pages > 0;
}

const char *device_optional_hint(const struct device *device)
{
	return device->is_optional ? "" : ". With optional = true, spated runs without it";
}

static void keep_message(void *kept, enum log_level level, const char *message)
{
	(void)level;
	snprintf(kept, PATH_MAX, "%s", message);
}

bool device_prepare(struct device *device, struct eal_needs *needs)
{
	const struct device_family *family = family_of(device);
	char message[PATH_MAX] = "";

	device->filter_fd = -1;
	/* A name such as eth_lan is one of DPDK's until Linux has an interface of that name. */
	device->is_absent =
		device->is_optional && family == &vdev_family && device_may_be_linux(device->name);
	if (family != &pci_family && family != &pcap_family)
		return prepare(device, needs);

	/* These two fail only for want of the NIC or the file. */
	const struct log_listener usual =
		log_listen((struct log_listener){ keep_message, message, true });
	const bool is_there = prepare(device, needs);

	log_listen(usual);
	if (!is_there && !device->is_optional)
		return log_failure("%s%s", message, device_optional_hint(device));
	device->is_absent = !is_there;
	/* DPDK takes a NIC later only if it has started with hugepages and the PCI bus. */
	if (!is_there && family == &pci_family && has_free_hugepages())
		vec_push(&needs->pci_devices, device->name);
	return true;
}

bool device_prepare_again(struct device *device)
{
	struct eal_needs needs = { 0 };
	const bool is_there = prepare(device, &needs);

	vec_free(&needs.pci_devices);
	return is_there &&
	       (device->family != &pci_family || rte_eal_has_pci() ||
		device_failure(device,
			       "spated started without hugepages; taking it needs a restart"));
}

bool device_argument(const struct device *device, const char *key, char value[PATH_MAX])
{
	for (const char *at = device->name; (at = strchr(at, ',')) != NULL;) {
		at++;
		if (starts_with(at, key) && at[strlen(key)] == '=') {
			at += strlen(key) + 1;
			snprintf(value, PATH_MAX, "%.*s", (int)strcspn(at, ","), at);
			return true;
		}
	}
	return false;
}

bool device_argument_is(const struct device *device, const char *key, const char *value)
{
	char given[PATH_MAX];

	return device_argument(device, key, given) && strcmp(given, value) == 0;
}
