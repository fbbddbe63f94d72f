#include "drivers/linux_interface.h"

#include <linux/ethtool.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"

/* Returns false with errno set. */
static bool ask_kernel(const struct device *device, unsigned long request, struct ifreq *data)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	snprintf(data->ifr_name, sizeof(data->ifr_name), "%.*s", IF_NAMESIZE - 1, device->name);

	bool done = fd >= 0 && ioctl(fd, request, data) == 0;
	int cause = errno;

	close(fd);
	errno = cause;
	return done;
}

static bool make_room(const struct device *device)
{
	struct ifreq data = { 0 };

	if (ask_kernel(device, SIOCGIFMTU, &data) && device->mtu <= (uint32_t)data.ifr_mtu)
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

/* Turns a setting on or off, unless it is so already. */
static void set_ipv4(const struct device *device, const char *name, bool is_on, const char *harm)
{
	char path[96];

	snprintf(path, sizeof(path), "/proc/sys/net/ipv4/conf/%.16s/%s", device->name, name);
	if ((files_read_number(path, is_on) != 0) == is_on)
		return;

	FILE *setting = fopen(path, "we");

	if (setting != NULL)
		fprintf(setting, "%d\n", is_on);
	if (setting == NULL || fclose(setting) != 0)
		log_line(LEVEL_WARNING, "interface %s: %s; write %d to %s", device->owner, harm,
			 is_on, path);
}

bool linux_interface_find(struct device *device)
{
	struct ifreq data = { 0 };
	char path[64];

	device->ifindex = strlen(device->name) < IF_NAMESIZE ? if_nametoindex(device->name) : 0;
	if (device->ifindex == 0)
		return device_failure(device, "no such Linux interface; ip link lists them");
	if (ask_kernel(device, SIOCGIFHWADDR, &data) && data.ifr_hwaddr.sa_family != ARPHRD_ETHER)
		return device_failure(device, "not an Ethernet interface");
	if (ask_kernel(device, SIOCGIFMTU, &data))
		device->usual_mtu = LESSER((uint32_t)data.ifr_mtu, DEFAULT_MTU);
	snprintf(path, sizeof(path), "/sys/class/net/%.16s/device/numa_node", device->name);
	device->node = (int)files_read_number(path, SOCKET_ID_ANY);

	int probe = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (probe < 0)
		return device_failure(device,
				      "cannot open a packet socket: %s; run as root, or with "
				      "CAP_NET_RAW, CAP_NET_ADMIN and CAP_IPC_LOCK",
				      strerror(errno));
	close(probe);
	return true;
}

bool linux_interface_take(struct device *device)
{
	if (!linux_interface_find(device))
		return false;
	if (device->driver == DRIVER_AF_PACKET &&
	    ask_kernel(device, SIOCGIFADDR, &(struct ifreq){ 0 }))
		log_line(LEVEL_WARNING,
			 "interface %s: the kernel has an address on %s and will answer too; "
			 "remove it with ip address flush dev %s",
			 device->owner, device->name, device->name);
	stop_merging(device);
	set_ipv4(device, "forwarding", false, "the kernel forwards its packets too");
	/* No route of the kernel's leads here, so this filter drops everything, ARP included. */
	if (device->shields_kernel)
		set_ipv4(device, "rp_filter", true, "the kernel answers its packets too");
	return make_room(device) && bring_up(device);
}

uint32_t linux_interface_queues(const struct device *device)
{
	struct ethtool_channels channels = { .cmd = ETHTOOL_GCHANNELS };

	ask_kernel(device, SIOCETHTOOL, &(struct ifreq){ .ifr_data = (char *)&channels });
	return GREATER(channels.combined_count + channels.rx_count, 1);
}

void linux_interface_keep_tags(const struct device *device)
{
	clear_feature(device, ETHTOOL_GFLAGS, ETHTOOL_SFLAGS, ETH_FLAG_RXVLAN);
}

static bool join(const struct device *device, unsigned short kind, struct mac mac)
{
	struct packet_mreq request = {
		.mr_ifindex = (int)device->ifindex,
		.mr_type = kind,
		.mr_alen = kind == PACKET_MR_UNICAST ? MAC_LENGTH : 0,
	};

	memcpy(request.mr_address, mac.bytes, request.mr_alen);
	return setsockopt(device->filter_fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request,
			  sizeof(request)) == 0;
}

/* Memberships end with their socket, so the interface is left as it was found. */
void linux_interface_admit(struct device *device, struct mac mac, uint16_t vlan)
{
	if (device->filter_fd < 0)
		device->filter_fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	/* A NIC passes only the VLANs that the kernel has, unless it is promiscuous. */
	if (!join(device, vlan != 0 ? PACKET_MR_PROMISC : PACKET_MR_ALLMULTI, mac) ||
	    !join(device, PACKET_MR_UNICAST, mac))
		log_line(LEVEL_WARNING, "interface %s: cannot open the address filter of %s: %s",
			 device->owner, device->name, strerror(errno));
}
