/* Linux interfaces, through the af_xdp PMD. The kernel does not see their frames. */
#include <dlfcn.h>
#include <linux/capability.h>
#include <linux/if_xdp.h>
#include <rte_dev.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/af_xdp_pool.h"
#include "drivers/driver_sockets.h"
#include "drivers/linux_interface.h"
#include "drivers/linux_setting.h"

/* A frame must fit one page, behind the headroom of XDP and of the mbuf. */
#define LARGEST_MTU 1664
/* The driver's fill, transmit and completion rings. */
#define MBUFS_PER_QUEUE (2048 + 1024 + 2048)

/* libxdp finds its program again by number, which CAP_BPF does not allow. */
static bool has_admin_capability(void)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { 0 };

	syscall(SYS_capget, &header, sets);
	return sets[0].effective & CAP_TO_MASK(CAP_SYS_ADMIN);
}

/* What arrives on a queue without a socket would go to the kernel. */
static bool count_queues(struct device *device, const struct linux_link *link)
{
	const struct linux_queues queues = linux_queues_of(link);

	if (queues.receiving > GREATER(queues.combined, 1))
		return device_failure(device,
				      "af_xdp takes only combined queues, or a single one; "
				      "run ethtool -L %s rx %d",
				      device->name, queues.combined == 0);
	if (queues.receiving > DEVICE_MAX_QUEUES)
		return device_failure(device, "it has %u queues; run ethtool -L %s combined %u",
				      queues.receiving, device->name, device->workers);
	device->queues = (uint16_t)queues.receiving;
	return true;
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	struct linux_link link;

	(void)needs;
	if (device->mtu > LARGEST_MTU)
		return device_failure(device, "af_xdp carries an MTU of at most %d; use af_packet",
				      LARGEST_MTU);
	if (!linux_interface_prepare(device, &link))
		return false;
	if (!has_admin_capability())
		return device_failure(
			device, "af_xdp needs CAP_SYS_ADMIN; under systemd, add "
				"CapabilityBoundingSet=CAP_SYS_ADMIN with systemctl edit spate");
	return count_queues(device, &link);
}

/* The driver copies what comes from another pool. */
static uint32_t mbufs_needed(const struct device *device)
{
	(void)device;
	return 0;
}

static uint32_t own_mbuf_count(const struct device *device)
{
	return device->queues * MBUFS_PER_QUEUE + device->spare_mbufs;
}

static size_t own_pool_size(const struct device *device)
{
	return (size_t)own_mbuf_count(device) * AF_XDP_MBUF_SIZE;
}

/* Most of what they print is chatter. The kernel's reason for a refusal is not. */
static int pass_log_on(int level, const char *format, va_list values)
{
	char line[256];

	(void)level;
	vsnprintf(line, sizeof(line), format, values);
	log_line(strstr(line, "Kernel error") != NULL ? LEVEL_WARNING : LEVEL_DEBUG, "%.*s",
		 (int)strcspn(line, "\n"), line);
	return 0;
}

/* The driver has loaded these libraries, which would write to standard error themselves. */
static void divert_log(const char *library, const char *function)
{
	void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
	void *(*set_print)(__typeof__(pass_log_on) *) =
		handle != NULL ? dlsym(handle, function) : NULL;

	if (set_print != NULL)
		set_print(pass_log_on);
}

static bool attach(struct device *device)
{
	struct linux_link link;
	char arguments[128];

	divert_log("libbpf.so.1", "libbpf_set_print");
	divert_log("libxdp.so.1", "libxdp_set_print");

	if (!linux_interface_take(device, &link) || !count_queues(device, &link))
		return false;
	/* Without hugepages DPDK has one heap. */
	device->xdp.pool = af_xdp_pool_take(own_mbuf_count(device),
					    rte_eal_has_hugepages() ? device->node : SOCKET_ID_ANY);
	if (device->xdp.pool == NULL)
		return device_failure(device,
				      "DPDK has no %zu MiB left for its buffers; that needs "
				      "a restart, or more hugepages",
				      own_pool_size(device) >> 20);
	device->mbufs = af_xdp_pool_mbufs(device->xdp.pool);
	snprintf(arguments, sizeof(arguments),
		 "net_af_xdp_%u,iface=%.16s,queue_count=%u,busy_budget=0", device->ifindex,
		 device->name, device->queues);
	/* The driver reads errno after a success, and would then see a single queue. */
	errno = 0;
	return (rte_dev_probe(arguments) == 0 && device_find_port(device, arguments)) ||
	       device_failure(device,
			      "the af_xdp driver cannot use it; try driver = \"af_packet\"");
}

static bool adjust(struct device *device)
{
	struct linux_link link;

	/* Unless each queue's socket is known, workers must nap instead. */
	if (device->wake_count != device->queues)
		device->wake_count = 0;
	linux_link_by_index(device->ifindex, &link);
	device->xdp.program = link.xdp_program;
	device->xdp.overflows = 0;
	return af_xdp_pool_watch(device->xdp.pool, device->port, device->queues) ||
	       device_failure(device, "DPDK has no memory left for it");
}

static void release(struct device *device)
{
	struct af_xdp_pool *pool = device->xdp.pool;

	if (pool != NULL)
		af_xdp_pool_unwatch(pool, device->port);
	linux_interface_release(device);
	driver_sockets_close_rest(device);
	if (pool != NULL)
		af_xdp_pool_give_back(pool);
	device->xdp.pool = NULL;
}

/* Frames reach a socket only through the driver's XDP program, and only from the socket's queue. */
static bool is_lost(const struct device *device)
{
	struct linux_link link;

	return linux_interface_is_lost(device) ||
	       (linux_link_by_index(device->ifindex, &link) == 0 &&
		(link.xdp_program != device->xdp.program ||
		 linux_queues_of(&link).receiving > device->queues));
}

/* The driver leaves out the frames that found a receive ring full. */
static uint64_t take_missed(struct device *device)
{
	const uint64_t before = device->xdp.overflows;

	device->xdp.overflows = 0;
	for (uint32_t i = 0; i < device->wake_count; i++) {
		struct xdp_statistics stats = { 0 };

		getsockopt(device->wake_fds[i], SOL_XDP, XDP_STATISTICS, &stats,
			   &(socklen_t){ sizeof(stats) });
		device->xdp.overflows += stats.rx_ring_full;
	}
	return device->xdp.overflows - before;
}

const struct device_family af_xdp_family = {
	.prepare = prepare,
	.mbufs_needed = mbufs_needed,
	.attach = attach,
	.adjust = adjust,
	.close = release,
	.is_lost = is_lost,
	.own_pool_size = own_pool_size,
	.take_missed = take_missed,
	.has_no_mtu = true,
	.has_sockets = true,
};
