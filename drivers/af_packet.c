/* Linux interfaces, through the af_packet PMD. The kernel still sees their frames. */
#include <errno.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <rte_dev.h>
#include <string.h>
#include <sys/socket.h>

#include "base/log.h"
#include "drivers/driver_sockets.h"
#include "drivers/linux_interface.h"

/* For each queue. The default of 512 frames overflows under one TCP stream or one flood. */
#define RING_BYTES (4U << 20)
#define PAGE_BYTES 4096U
#define MAX_DRIVER_QUEUES 16
#define PROTOCOL_OSPF 89
#define BFD_TTL_AND_PROTOCOL (255 << 8 | 17)
#define BFD_PORT 3784

static bool prepare(struct device *device, struct eal_needs *needs)
{
	(void)needs;
	device->queues = LESSER(device->queues, MAX_DRIVER_QUEUES - 1);
	device->has_control_queue = true;
	return linux_interface_prepare(device, &(struct linux_link){ 0 });
}

/* The driver copies each frame, and keeps no mbuf. */
static uint32_t mbufs_needed(const struct device *device)
{
	(void)device;
	return 0;
}

static bool attach(struct device *device)
{
	uint32_t frame = device_frame_room(device);
	uint32_t block = RTE_ALIGN_CEIL(frame, PAGE_BYTES);
	char arguments[160];

	if (!linux_interface_take(device, &(struct linux_link){ 0 }))
		return false;
	snprintf(arguments, sizeof(arguments),
		 "net_af_packet_%u,iface=%.16s,qpairs=%u,framesz=%u,blocksz=%u,framecnt=%u",
		 device->ifindex, device->name, device->queues + 1, frame, block,
		 GREATER(RING_BYTES / block, 512) * (block / frame));
	return (rte_dev_probe(arguments) == 0 && device_find_port(device, arguments)) ||
	       device_failure(device, "the af_packet driver cannot use it; without root its ring "
				      "needs CAP_IPC_LOCK");
}

#define LOAD(size, at) BPF_STMT(BPF_LD | BPF_##size | BPF_ABS, (uint32_t)(at))
#define IP_FIELD(size, at) LOAD(size, SKF_NET_OFF + (at))
#define JUMP(test, value, if_so, if_not) \
	BPF_JUMP(BPF_JMP | BPF_##test | BPF_K, value, if_so, if_not)
#define ALU(operation, value) BPF_STMT(BPF_ALU | BPF_##operation | BPF_K, value)
#define KEEP BPF_STMT(BPF_MISC | BPF_TAX, 0)
#define MIX_KEPT BPF_STMT(BPF_ALU | BPF_XOR | BPF_X, 0)

/* ARP, OSPF and BFD go to the last queue, where data cannot crowd them out; flows to the others. */
static bool steer(const struct device *device)
{
	struct sock_filter steps[] = {
		LOAD(W, SKF_AD_OFF + SKF_AD_PROTOCOL),
		JUMP(JEQ, ETH_P_ARP, 6, 0),
		IP_FIELD(B, 9),
		JUMP(JEQ, PROTOCOL_OSPF, 4, 0),
		IP_FIELD(H, 8),
		JUMP(JEQ, BFD_TTL_AND_PROTOCOL, 0, 3),
		IP_FIELD(H, 22),
		JUMP(JEQ, BFD_PORT, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, device->queues),
		IP_FIELD(B, 9),
		/* The ports, if it is TCP or UDP and no fragment. */
		BPF_STMT(BPF_LDX | BPF_IMM, 0),
		JUMP(JEQ, 6, 1, 0),
		JUMP(JEQ, 17, 0, 4),
		IP_FIELD(H, 6),
		JUMP(JSET, 0x3fff, 2, 0),
		IP_FIELD(W, 20),
		KEEP,
		/* The addresses. */
		IP_FIELD(W, 12),
		MIX_KEPT,
		ALU(MUL, 0x9e3779b1),
		KEEP,
		IP_FIELD(W, 16),
		MIX_KEPT,
		ALU(MUL, 0x9e3779b1),
		ALU(RSH, 16),
		ALU(MOD, device->queues),
		BPF_STMT(BPF_RET | BPF_A, 0),
	};
	struct sock_fprog program = { COUNT_OF(steps), steps };

	return setsockopt(device->wake_fds[0], SOL_PACKET, PACKET_FANOUT_DATA, &program,
			  sizeof(program)) == 0;
}

static bool adjust(struct device *device)
{
	if (device->wake_count != device->queues + 1U || !steer(device))
		return device_failure(device, "the kernel will not sort its frames into queues: %s",
				      strerror(errno));
	driver_sockets_let_receive(device);
	return true;
}

static uint64_t take_missed(struct device *device)
{
	uint64_t missed = 0;

	for (uint32_t i = 0; i < device->wake_count; i++) {
		struct tpacket_stats stats = { 0 };

		getsockopt(device->wake_fds[i], SOL_PACKET, PACKET_STATISTICS, &stats,
			   &(socklen_t){ sizeof(stats) });
		missed += stats.tp_drops;
	}
	return missed;
}

const struct device_family af_packet_family = {
	.prepare = prepare,
	.mbufs_needed = mbufs_needed,
	.attach = attach,
	.adjust = adjust,
	.close = linux_interface_release,
	.is_lost = linux_interface_is_lost,
	.take_missed = take_missed,
	.has_no_mtu = true,
	.has_sockets = true,
};
