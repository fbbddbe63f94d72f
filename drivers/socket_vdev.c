/* Virtual devices whose other end is a process behind a Unix socket: memif, vhost, virtio-user. */
#include <errno.h>
#include <rte_dev.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/device.h"

static bool is_a(const struct device *device, const char *driver)
{
	const char *at = strstr(device->name, driver);

	return at != NULL && at < device->name + strcspn(device->name, ",");
}

static bool listens(const struct device *device)
{
	if (is_a(device, "memif"))
		return device_argument_is(device, "role", "server") ||
		       device_argument_is(device, "role", "master");
	return is_a(device, "vhost") ? !device_argument_is(device, "client", "1")
				     : device_argument_is(device, "server", "1");
}

/* Returns false if the socket has no file. */
static bool socket_path(const struct device *device, char path[PATH_MAX])
{
	if (is_a(device, "memif"))
		return device_argument_is(device, "socket-abstract", "no") &&
		       device_argument(device, "socket", path);
	return device_argument(device, is_a(device, "vhost") ? "iface" : "path", path);
}

static bool prepare(struct device *device, struct eal_needs *needs)
{
	char text[PATH_MAX];
	struct stat file;
	bool is_virtio = is_a(device, "virtio_user"), is_memif = is_a(device, "memif");
	bool is_kernel = is_virtio && socket_path(device, text) && stat(text, &file) == 0 &&
			 S_ISCHR(file.st_mode);

	if (!is_memif && !socket_path(device, text))
		return device_failure(device, "add its socket, as in %s=/run/link.sock",
				      is_virtio ? "path" : "iface");
	needs->is_memory_shared |= is_virtio || device_argument_is(device, "zero-copy", "yes");
	/* vhost, and virtio-user as a server, take up a lost connection by themselves. */
	device->dials = (is_virtio || is_memif) && !listens(device) && !is_kernel;
	device->blocks = is_virtio && listens(device);
	/* Both ends must have as many queues, so the number of workers has no say. */
	device->queues = (uint16_t)(device_argument(device, "queues", text)
					    ? LESSER(strtoul(text, NULL, 10), DEVICE_MAX_QUEUES)
					    : 1);
	return true;
}

/* A process that was killed leaves its socket's file, and the drivers will not replace it. */
static void remove_if_stale(const char *path, int type)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	struct stat file;
	int fd = socket(AF_UNIX, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return;
	snprintf(address.sun_path, sizeof(address.sun_path), "%.107s", path);
	if (stat(path, &file) == 0 && S_ISSOCK(file.st_mode) &&
	    connect(fd, (struct sockaddr *)&address, sizeof(address)) != 0 && errno == ECONNREFUSED)
		unlink(path);
	close(fd);
}

static bool attach(struct device *device)
{
	char path[PATH_MAX];

	if (listens(device) && socket_path(device, path))
		remove_if_stale(path, is_a(device, "memif") ? SOCK_SEQPACKET : SOCK_STREAM);
	if (device->dials)
		return rte_dev_probe(device->name) == 0 && device_find_port(device, device->name);
	return vdev_attach(device);
}

const struct device_family socket_family = {
	.prepare = prepare,
	.attach = attach,
	.has_no_mtu = true,
};
