#include "drivers/linux_interface.h"

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/log.h"

/* Returns false with errno set. */
static bool ask_kernel(const struct device *device, unsigned long request, struct ifreq *data)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	snprintf(data->ifr_name, sizeof(data->ifr_name), "%s", device->name);

	bool done = fd >= 0 && ioctl(fd, request, data) == 0;
	int cause = errno;

	close(fd);
	errno = cause;
	return done;
}

/* An MTU that is asked for is made possible; one that is not stays within the interface's. */
static bool settle_mtu(struct device *device)
{
	struct ifreq data = { 0 };

	if (!ask_kernel(device, SIOCGIFMTU, &data))
		return device_failure(device, "cannot read its MTU: %s", strerror(errno));
	if (device->mtu == 0)
		device->mtu = LESSER((uint32_t)data.ifr_mtu, DEFAULT_MTU);
	if (device->mtu <= (uint32_t)data.ifr_mtu)
		return true;
	data.ifr_mtu = (int)device->mtu;
	return ask_kernel(device, SIOCSIFMTU, &data) ||
	       device_failure(device, "cannot raise its MTU to %u: %s", device->mtu,
			      strerror(errno));
}

static bool bring_up(const struct device *device)
{
	struct ifreq data = { 0 };

	if (ask_kernel(device, SIOCGIFFLAGS, &data) && (data.ifr_flags & IFF_UP))
		return true;
	data.ifr_flags |= IFF_UP;
	return ask_kernel(device, SIOCSIFFLAGS, &data) ||
	       device_failure(device, "cannot bring it up: %s", strerror(errno));
}

static bool clear_feature(const struct device *device, uint32_t get, uint32_t set, uint32_t bit)
{
	struct ethtool_value value = { .cmd = get };
	struct ifreq data = { .ifr_data = (char *)&value };

	if (!ask_kernel(device, SIOCETHTOOL, &data) || !(value.data & bit))
		return true;
	value = (struct ethtool_value){ set, value.data & ~bit };
	return ask_kernel(device, SIOCETHTOOL, &data);
}

/* Merged TCP segments would exceed the MTU, and be dropped. */
static void stop_merging(const struct device *device)
{
	if (!clear_feature(device, ETHTOOL_GGRO, ETHTOOL_SGRO, 1) ||
	    !clear_feature(device, ETHTOOL_GFLAGS, ETHTOOL_SFLAGS, ETH_FLAG_LRO))
		log_line(LEVEL_WARNING,
			 "interface %s: the kernel merges TCP segments, which spate must drop; "
			 "run ethtool -K %s gro off lro off",
			 device->owner, device->name);
}

/* The kernel would send a copy of each packet along its own routes. */
static void stop_forwarding(const struct device *device)
{
	char path[96];

	snprintf(path, sizeof(path), "/proc/sys/net/ipv4/conf/%s/forwarding", device->name);

	FILE *setting = fopen(path, "re");
	bool is_on = setting != NULL && fgetc(setting) == '1';

	if (setting != NULL)
		fclose(setting);
	if (!is_on)
		return;
	setting = fopen(path, "we");
	if (setting != NULL)
		fputs("0\n", setting);
	if (setting == NULL || fclose(setting) != 0)
		log_line(LEVEL_WARNING,
			 "interface %s: the kernel forwards its packets too; write 0 to %s",
			 device->owner, path);
}

bool linux_interface_prepare(struct device *device)
{
	struct ifreq data = { 0 };

	if (ask_kernel(device, SIOCGIFHWADDR, &data) && data.ifr_hwaddr.sa_family != ARPHRD_ETHER)
		return device_failure(device, "not an Ethernet interface");
	if (ask_kernel(device, SIOCGIFADDR, &(struct ifreq){ 0 }))
		log_line(LEVEL_WARNING,
			 "interface %s: the kernel has an address on %s and will answer too; "
			 "remove it with ip address flush dev %s",
			 device->owner, device->name, device->name);
	stop_merging(device);
	stop_forwarding(device);
	return settle_mtu(device) && bring_up(device);
}
