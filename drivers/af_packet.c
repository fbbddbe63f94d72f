/* Linux interfaces, through the af_packet PMD. The kernel still sees their frames. */
#include <linux/if_packet.h>
#include <net/if.h>
#include <rte_dev.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/linux_interface.h"

/* The default of 512 frames overflows under one TCP stream or one burst of flooding. */
#define RING_BYTES (8U << 20)
#define PAGE_BYTES 4096U

/*
 * The driver has the kernel reassemble all fragments before we see them, and has no option against
 * it. Fragments in transit would be joined, and cut off at the ring's frame size. Since the driver
 * is a shared library, this definition stands in for libc's, and takes that one flag out.
 */
int setsockopt(int fd, int level, int optname, const void *optval, socklen_t optlen)
{
	uint32_t fanout;

	if (level == SOL_PACKET && optname == PACKET_FANOUT && optlen == sizeof(fanout)) {
		memcpy(&fanout, optval, sizeof(fanout));
		fanout &= ~((uint32_t)PACKET_FANOUT_FLAG_DEFRAG << 16);
		optval = &fanout;
	}
	return (int)syscall(SYS_setsockopt, fd, level, optname, optval, optlen);
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	(void)needs;
	device->ifindex = strlen(device->name) < IF_NAMESIZE ? if_nametoindex(device->name) : 0;
	if (device->ifindex == 0)
		return device_failure(device, "no such Linux interface; ip link lists them");

	int probe = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);

	if (probe < 0)
		return device_failure(device,
				      "cannot open a packet socket: %s; run as root, or with "
				      "CAP_NET_RAW, CAP_NET_ADMIN and CAP_IPC_LOCK",
				      strerror(errno));
	close(probe);
	return linux_interface_prepare(device);
}

/* The driver does not tell which socket it opened, and waiting on it saves polling. */
static int find_socket(uint32_t ifindex)
{
	for (int fd = 0; fd < FD_SETSIZE; fd++) {
		struct sockaddr_ll bound = { 0 };
		socklen_t size = sizeof(bound);

		if (getsockname(fd, (struct sockaddr *)&bound, &size) == 0 &&
		    bound.sll_family == AF_PACKET && bound.sll_ifindex == (int)ifindex)
			return fd;
	}
	return -1;
}

static bool attach(struct device *device)
{
	uint32_t frame = device_frame_room(device);
	uint32_t block = RTE_ALIGN_CEIL(frame, PAGE_BYTES);
	char arguments[160];

	snprintf(arguments, sizeof(arguments),
		 "net_af_packet_%u,iface=%s,framesz=%u,blocksz=%u,framecnt=%u", device->ifindex,
		 device->name, frame, block, GREATER(RING_BYTES / block, 1024) * (block / frame));
	if (rte_dev_probe(arguments) != 0 || !device_find_port(device, arguments))
		return device_failure(device, "the af_packet driver cannot use it; without root "
					      "its ring needs CAP_IPC_LOCK");
	device->wake_fd = find_socket(device->ifindex);
	return true;
}

/* Memberships end with the socket, so the interface is left as it was found. */
static bool join(const struct device *device, unsigned short kind)
{
	struct packet_mreq request = {
		.mr_ifindex = (int)device->ifindex,
		.mr_type = kind,
		.mr_alen = kind == PACKET_MR_UNICAST ? MAC_LENGTH : 0,
	};

	memcpy(request.mr_address, device->mac.bytes, request.mr_alen);
	return setsockopt(device->wake_fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request,
			  sizeof(request)) == 0;
}

static bool adjust(struct device *device)
{
	if (!join(device, PACKET_MR_ALLMULTI) || !join(device, PACKET_MR_UNICAST))
		return device_failure(device, "cannot open its address filter: %s",
				      strerror(errno));
	return true;
}

const struct device_family af_packet_family = {
	.prepare = prepare,
	.attach = attach,
	.adjust = adjust,
};
