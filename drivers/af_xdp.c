/* Linux interfaces, through the af_xdp PMD. The kernel does not see their frames. */
#include <dlfcn.h>
#include <linux/capability.h>
#include <rte_dev.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/linux_interface.h"

/* A frame must fit one page, behind the headroom of XDP and of the mbuf. */
#define LARGEST_MTU 1664
#define MBUFS_PER_QUEUE 8192

/* libxdp finds its program again by number, which CAP_BPF does not allow. */
static bool has_admin_capability(void)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { 0 };

	syscall(SYS_capget, &header, sets);
	return sets[0].effective & CAP_TO_MASK(CAP_SYS_ADMIN);
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	(void)needs;
	if (device->mtu > LARGEST_MTU)
		return device_failure(device, "af_xdp carries an MTU of at most %d; use af_packet",
				      LARGEST_MTU);
	if (!linux_interface_find(device))
		return false;
	if (!has_admin_capability())
		return device_failure(
			device, "af_xdp needs CAP_SYS_ADMIN; under systemd, add "
				"CapabilityBoundingSet=CAP_SYS_ADMIN with systemctl edit spate");

	/* What arrives on a queue without a socket would go to the kernel. */
	uint32_t queues = linux_interface_queues(device);

	if (queues > DEVICE_MAX_QUEUES)
		return device_failure(device, "it has %u queues; run ethtool -L %s combined %u",
				      queues, device->name, device->workers);
	device->queues = (uint16_t)queues;
	return true;
}

static uint32_t mbufs_needed(const struct device *device)
{
	return device->queues * MBUFS_PER_QUEUE;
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
	char arguments[128];

	divert_log("libbpf.so.1", "libbpf_set_print");
	divert_log("libxdp.so.1", "libxdp_set_print");

	if (!linux_interface_take(device))
		return false;
	linux_interface_keep_tags(device);
	snprintf(arguments, sizeof(arguments),
		 "net_af_xdp_%u,iface=%.16s,queue_count=%u,busy_budget=0", device->ifindex,
		 device->name, device->queues);
	return (rte_dev_probe(arguments) == 0 && device_find_port(device, arguments)) ||
	       device_failure(device,
			      "the af_xdp driver cannot use it; try driver = \"af_packet\"");
}

/* Unless each queue's socket is known, workers must nap instead. */
static bool adjust(struct device *device)
{
	if (device->wake_count != device->queues)
		device->wake_count = 0;
	return true;
}

const struct device_family af_xdp_family = {
	.prepare = prepare,
	.mbufs_needed = mbufs_needed,
	.attach = attach,
	.adjust = adjust,
	.has_no_mtu = true,
	.has_sockets = true,
	.uses_dma = true,
};
