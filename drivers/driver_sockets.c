#include "drivers/driver_sockets.h"

#include <linux/filter.h>
#include <linux/if_packet.h>
#include <linux/if_xdp.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/files.h"

#define LARGEST_MAPS (16U << 20)

static _Thread_local struct device *opening;

void driver_sockets_gather(struct device *device)
{
	opening = device;
}

/* 0 unless it is an open socket. */
static ino_t inode_of(int fd)
{
	struct stat file;

	return fstat(fd, &file) == 0 && S_ISSOCK(file.st_mode) ? file.st_ino : 0;
}

static void note(int fd)
{
	if (opening->wake_count == COUNT_OF(opening->wake_fds))
		return;
	opening->wake_inodes[opening->wake_count] = inode_of(fd);
	opening->wake_fds[opening->wake_count++] = fd;
}

static void unmap_rings(ino_t inode)
{
	size_t length;
	char *maps = files_read("/proc/self/maps", LARGEST_MAPS, &length), name[32];

	snprintf(name, sizeof(name), " socket:[%lu]", inode);
	for (char *rest = maps, *line; (line = strsep(&rest, "\n")) != NULL;) {
		void *start, *end;

		if (strstr(line, name) != NULL && sscanf(line, "%p-%p", &start, &end) == 2)
			munmap(start, (size_t)((char *)end - (char *)start));
	}
	free(maps);
}

/*
 * af_xdp in DPDK 22.11.11 miscounts its UMEM's users, and so keeps each socket and two of its
 * rings. Either would hold the interface's queue for good.
 */
void driver_sockets_close_rest(struct device *device)
{
	for (uint32_t i = 0; i < device->wake_count; i++) {
		if (inode_of(device->wake_fds[i]) != device->wake_inodes[i])
			continue;
		unmap_rings(device->wake_inodes[i]);
		close(device->wake_fds[i]);
	}
	device->wake_count = 0;
}

static int set_option(int fd, int level, int name, const void *value, socklen_t size)
{
	return (int)syscall(SYS_setsockopt, fd, level, name, value, size);
}

/* af_packet gives a socket its ring before it binds it, and until then it hears every interface. */
static void refuse_frames(int fd)
{
	struct sock_filter nothing = BPF_STMT(BPF_RET | BPF_K, 0);
	const struct sock_fprog program = { 1, &nothing };

	set_option(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program));
}

void driver_sockets_let_receive(const struct device *device)
{
	for (uint32_t i = 0; i < device->wake_count; i++)
		set_option(device->wake_fds[i], SOL_SOCKET, SO_DETACH_FILTER, &(int){ 0 },
			   sizeof(int));
}

/*
 * af_packet asks for a group in which the kernel reassembles fragments, even those in transit, and
 * lets a full queue spill into the next. It makes the group's number from the process ID, so
 * another process may have it. This joins one that a program steers, and that the kernel numbers.
 */
static int join_group(int fd)
{
	uint32_t group = (PACKET_FANOUT_CBPF | PACKET_FANOUT_FLAG_UNIQUEID) << 16;

	if (opening->wake_count > 0)
		getsockopt(opening->wake_fds[0], SOL_PACKET, PACKET_FANOUT, &group,
			   &(socklen_t){ sizeof(group) });
	note(fd);
	return set_option(fd, SOL_PACKET, PACKET_FANOUT, &group, sizeof(group));
}

/*
 * The drivers are shared libraries, so this definition stands in for libc's. Each sets its
 * options once for each queue, in order.
 */
int setsockopt(int fd, int level, int optname, const void *optval, socklen_t optlen)
{
	if (opening != NULL && level == SOL_XDP && optname == XDP_RX_RING)
		note(fd);
	if (opening != NULL && level == SOL_PACKET && optname == PACKET_RX_RING)
		refuse_frames(fd);
	if (opening != NULL && level == SOL_PACKET && optname == PACKET_FANOUT)
		return join_group(fd);
	return set_option(fd, level, optname, optval, optlen);
}
