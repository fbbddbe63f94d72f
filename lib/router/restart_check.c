#include "router/restart_check.h"

#include <errno.h>
#include <netinet/in.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/endpoint.h"
#include "base/files.h"
#include "dataplane/params.h"
#include "drivers/kernel_tap.h"
#include "mgmt/metrics/exporter.h"
#include "mgmt/server.h"
#include "router/ospf_adapter.h"
#include "router/sizes.h"
#include "router/wiring.h"

static const char *former(const char *variable)
{
	const char *value = getenv(variable);

	return value != NULL ? value : "";
}

/* However the two are spelt. */
static bool is_former_file(const char *path, const char *variable)
{
	struct stat given, held;

	return strcmp(path, former(variable)) == 0 ||
	       (stat(path, &given) == 0 && stat(former(variable), &held) == 0 &&
		given.st_dev == held.st_dev && given.st_ino == held.st_ino);
}

static bool check_control_socket(const char *path)
{
	struct server server;

	if (is_former_file(path, FORMER_CONTROL_SOCKET))
		return true;

	const bool ok = server_open(&server, path, NULL);

	server_close(&server);
	return ok;
}

static bool check_state_dir(const char *folder)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/lock", folder);
	return is_former_file(folder, FORMER_STATE_DIR) || files_lock(path) >= 0 ||
	       errno != EWOULDBLOCK ||
	       log_failure("state_dir %s belongs to another spated; choose another", folder);
}

/* Both families keep it in the same place. */
static in_port_t port_of(const char *address)
{
	struct sockaddr_storage endpoint = { 0 };
	struct sockaddr_in head;

	endpoint_parse(address, &endpoint);
	memcpy(&head, &endpoint, sizeof(head));
	return head.sin_port;
}

/* On the old process's port, the old process may be what stands in the way. */
static bool check_metrics(const char *address)
{
	static struct exporter exporter;

	return address == NULL || port_of(address) == port_of(former(FORMER_METRICS)) ||
	       exporter_start(&exporter, address, eal_leave_lcores);
}

static bool check_tap(const char *name)
{
	return name == NULL || strcmp(name, former(FORMER_HOST_INTERFACE)) == 0 ||
	       kernel_tap_can_open(name);
}

static bool check_keys(const struct config *config)
{
	struct ospf_params params = config_ospf_params(config);

	vec_each(entry, &config->interfaces)
		if (interface_is_kernel(entry) && entry->has_ospf)
			vec_push(&params.interfaces, entry->ospf);

	const bool ok = ospf_adapter_can_use_keys(&params);

	vec_free(&params.interfaces);
	return ok;
}

static bool is_held(const char *name)
{
	char held[32];

	for (const char *at = former(FORMER_PCI_DEVICES); strchr(at, ' ') != NULL;
	     at = strchr(at, ' ') + 1) {
		snprintf(held, sizeof(held), "%.*s", (int)strcspn(at, " "), at);
		if (device_names_match(held, name))
			return true;
	}
	return false;
}

/* They are free again by the time that the new program starts. */
static size_t hugepage_bytes_of_predecessor(void)
{
	static const char label[] = "\nHugetlbPages:";
	char path[64];
	size_t length;

	snprintf(path, sizeof(path), "/proc/%d/status", getppid());

	char *status = files_read(path, 1 << 16, &length);
	const char *line = status != NULL ? strstr(status, label) : NULL;
	const size_t kibibytes = line != NULL ? strtoul(line + strlen(label), NULL, 10) : 0;

	free(status);
	return kibibytes * 1024;
}

static bool check_dataplane(const struct config *config)
{
	struct device *devices = memory_zeroed(MAX_PORTS, sizeof(*devices));
	struct eal_needs needs = { 0 };
	bool ok = forwarder_has_vectors(config);

	for (uint32_t port = 0; port < config->port_count; port++) {
		struct device *device = &devices[port];

		wiring_describe_device(config, port, device);
		/* It would be found busy. */
		device->is_optional |= is_held(device->name);
		ok &= device_prepare(device, &needs);
		if (device->is_absent && is_held(device->name))
			vec_push(&needs.pci_devices, device->name);
	}
	if (ok) {
		sizes_add_needs(config, devices, &needs);
		needs.hugepages_to_come = hugepage_bytes_of_predecessor();
		ok = eal_can_start(&config->eal, &needs);
	}
	vec_free(&needs.pci_devices);
	free(devices);
	return ok;
}

static void print_error(void *context, enum log_level level, const char *message)
{
	(void)context;
	if (level == LEVEL_ERROR)
		fprintf(stderr, "%s\n", message);
}

bool restart_check(const struct config *config)
{
	log_listen((struct log_listener){ .hear = print_error, .is_alone = true });

	const bool has_dataplane = config_has_bypass_interfaces(config);
	bool ok =
		has_dataplane ? check_dataplane(config) : eal_can_start_without_ports(&config->eal);

	ok &= !config_has_kernel_interfaces(config) || socket_hub_is_permitted();
	ok &= check_control_socket(config->control_socket);
	ok &= check_state_dir(config->state_dir);
	ok &= check_metrics(config->metrics);
	ok &= !has_dataplane || check_tap(config->host_interface);
	ok &= check_keys(config);
	if (ok)
		fputs(TAKES_TAP_OVER, stderr);
	return ok;
}
