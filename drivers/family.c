/* What a device's name says about it. */
#include <net/if.h>
#include <rte_ethdev.h>
#include <rte_pci.h>

#include "base/text.h"
#include "drivers/device.h"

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

	if (if_nametoindex(name) != 0 && strlen(name) < IF_NAMESIZE)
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

bool device_prepare(struct device *device, struct eal_needs *needs)
{
	device->family = family_of(device);
	device->usual_mtu = DEFAULT_MTU;
	device->node = SOCKET_ID_ANY;
	device->queues = (uint16_t)device->workers;
	return device->family->prepare == NULL || device->family->prepare(device, needs);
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
