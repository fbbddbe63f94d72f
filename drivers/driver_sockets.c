#include "drivers/driver_sockets.h"

#include <linux/if_packet.h>
#include <linux/if_xdp.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static _Thread_local struct device *opening;

void driver_sockets_gather(struct device *device)
{
	opening = device;
}

static void note(int fd)
{
	if (opening->wake_count < COUNT_OF(opening->wake_fds))
		opening->wake_fds[opening->wake_count++] = fd;
}

/*
 * The drivers are shared libraries, so this definition stands in for libc's. Each sets one of
 * these options once for each queue, in order.
 *
 * af_packet joins its sockets into a group in which the kernel reassembles fragments, even those
 * in transit, and lets a full queue spill into the next. It has no option against either, so its
 * request is changed into one for a group that a program steers.
 */
int setsockopt(int fd, int level, int optname, const void *optval, socklen_t optlen)
{
	uint32_t fanout;

	if (opening != NULL && level == SOL_XDP && optname == XDP_RX_RING)
		note(fd);
	if (opening != NULL && level == SOL_PACKET && optname == PACKET_FANOUT) {
		memcpy(&fanout, optval, sizeof(fanout));
		fanout = (fanout & UINT16_MAX) | PACKET_FANOUT_CBPF << 16;
		optval = &fanout;
		note(fd);
	}
	return (int)syscall(SYS_setsockopt, fd, level, optname, optval, optlen);
}
