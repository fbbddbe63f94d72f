#include "drivers/linux_interface.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <rte_memory.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "drivers/linux_keeper.h"

static bool find(struct device *device, struct linux_link *link)
{
	const int error = linux_link_by_name(device->name, link);
	char path[64];

	if (error == ENODEV)
		return device_failure(device, "no such Linux interface; ip link lists them%s",
				      device_optional_hint(device));
	if (error != 0)
		return device_failure(device, "the kernel does not answer: %s", strerror(error));
	if (!link->is_ethernet)
		return device_failure(device, "not an Ethernet interface");
	if (link->max_mtu != 0 && device->mtu > link->max_mtu)
		return device_failure(device, "cannot raise its MTU to %u: its largest is %u",
				      device->mtu, link->max_mtu);
	snprintf(path, sizeof(path), "/sys/class/net/%s/device/numa_node", link->name);
	device->node = (int)files_read_number(path, SOCKET_ID_ANY);
	return true;
}

/* It has no protocol, and so receives nothing. */
static int open_packet_socket(const struct device *device)
{
	const int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (fd < 0)
		(void)device_failure(device,
				     "cannot open a packet socket: %s; run as root, or with "
				     "CAP_NET_RAW, CAP_NET_ADMIN and CAP_IPC_LOCK",
				     strerror(errno));
	return fd;
}

bool linux_interface_prepare(struct device *device, struct linux_link *link)
{
	if (!(device->is_optional && linux_link_by_name(device->name, link) == ENODEV) &&
	    !find(device, link))
		return false;

	const int probe = open_packet_socket(device);

	return probe >= 0 && close(probe) == 0;
}

bool linux_interface_take(struct device *device, struct linux_link *link)
{
	if (!find(device, link) || (device->filter_fd = open_packet_socket(device)) < 0)
		return false;

	const struct sockaddr_ll address = { .sll_family = AF_PACKET,
					     .sll_ifindex = (int)link->ifindex };

	if (bind(device->filter_fd, (const struct sockaddr *)&address, sizeof(address)) != 0)
		return device_failure(device, "cannot bind a socket to it: %s", strerror(errno));
	linux_keeper_review();
	if (device->mtu > link->mtu && !linux_keeper_change(link, LINUX_MTU, device->mtu))
		return device_failure(device, "cannot raise its MTU to %u: %s", device->mtu,
				      strerror(errno));
	if (!(link->flags & IFF_UP) && !linux_keeper_change(link, LINUX_UP, true))
		return device_failure(device, "cannot bring it up: %s", strerror(errno));
	device->ifindex = link->ifindex;
	device->linux_mtu = GREATER(device->mtu, link->mtu);
	return true;
}

void linux_interface_release(struct device *device)
{
	device_close_port(device);
	if (device->filter_fd >= 0)
		close(device->filter_fd);
	device->filter_fd = -1;
}

/*
 * The kernel unbinds every socket from an interface that leaves, for good. That shows even if
 * netlink has lost the news, or another interface has taken the name and the index.
 */
bool linux_interface_is_lost(const struct device *device)
{
	struct sockaddr_ll bound = { 0 };
	struct ifreq named = { 0 };

	snprintf(named.ifr_name, sizeof(named.ifr_name), "%.*s", IF_NAMESIZE - 1, device->name);
	getsockname(device->filter_fd, (struct sockaddr *)&bound, &(socklen_t){ sizeof(bound) });
	return bound.sll_ifindex != (int)device->ifindex ||
	       ioctl(device->filter_fd, SIOCGIFINDEX, &named) != 0 ||
	       named.ifr_ifindex != bound.sll_ifindex;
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

/* Memberships end with their socket, and `ip link set promisc off` does not undo them. */
void linux_interface_admit(struct device *device, struct mac mac, uint16_t vlan)
{
	const bool is_foreign = memcmp(&mac, &device->mac, sizeof(mac)) != 0;

	/* A NIC passes only the VLANs that the kernel has, unless it is promiscuous. */
	if (!join(device, vlan != 0 ? PACKET_MR_PROMISC : PACKET_MR_ALLMULTI, mac) ||
	    (is_foreign && !join(device, PACKET_MR_UNICAST, mac)))
		log_line(LEVEL_WARNING, "interface %s: cannot open the address filter of %s: %s",
			 device->owner, device->name, strerror(errno));
}
