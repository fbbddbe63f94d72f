/* The pcap PMD, which reads and writes capture files. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"
#include "drivers/device.h"

/* A record's header and the shortest IP frame. */
#define SMALLEST_RECORD (16 + 34)

static bool prepare(struct device *device, struct eal_needs *needs)
{
	char path[PATH_MAX];
	struct stat file;

	(void)needs;
	device->queues = 1;
	if (device_argument(device, "rx_pcap", path) && stat(path, &file) != 0)
		return device_failure(device, "cannot read %s: %s", path, strerror(errno));
	return true;
}

/* With infinite_rx the driver keeps the whole file in mbufs. */
static uint32_t mbufs_needed(const struct device *device)
{
	char path[PATH_MAX];
	struct stat file;

	if (!device_argument_is(device, "infinite_rx", "1") ||
	    !device_argument(device, "rx_pcap", path) || stat(path, &file) != 0)
		return 0;
	return (uint32_t)LESSER(file.st_size / SMALLEST_RECORD, 1 << 22);
}

const struct device_family pcap_family = {
	.prepare = prepare,
	.mbufs_needed = mbufs_needed,
	.attach = vdev_attach,
	.has_no_mtu = true,
};
