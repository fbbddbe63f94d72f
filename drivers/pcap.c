/* The pcap PMD, which reads and writes capture files. */
#include <limits.h>
#include <sys/stat.h>

#include "base/log.h"
#include "drivers/device.h"

/* A record's header and the shortest IP frame. */
#define SMALLEST_RECORD (16 + 34)

static bool input_path(const struct device *device, char path[PATH_MAX])
{
	static const char key[] = ",rx_pcap=";
	const char *start = strstr(device->name, key);

	if (start == NULL)
		return false;
	start += strlen(key);
	snprintf(path, PATH_MAX, "%.*s", (int)strcspn(start, ","), start);
	return true;
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	char path[PATH_MAX];
	struct stat file;

	(void)needs;
	if (input_path(device, path) && stat(path, &file) != 0)
		return device_failure(device, "cannot read %s: %s", path, strerror(errno));
	return true;
}

/* With infinite_rx the driver keeps the whole file in mbufs. */
static uint32_t extra_mbufs(const struct device *device)
{
	char path[PATH_MAX];
	struct stat file;

	if (strstr(device->name, ",infinite_rx=1") == NULL || !input_path(device, path) ||
	    stat(path, &file) != 0)
		return 0;
	return (uint32_t)LESSER(file.st_size / SMALLEST_RECORD, 1 << 22);
}

/* A file has no MTU and no filter. */
static bool adjust(struct device *device)
{
	(void)device;
	return true;
}

const struct device_family pcap_family = {
	.prepare = prepare,
	.extra_mbufs = extra_mbufs,
	.attach = vdev_attach,
	.adjust = adjust,
};
