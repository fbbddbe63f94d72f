#include <string.h>

#include "base/endpoint.h"
#include "config/checks.h"

static void check_host_interface(const struct config *config, uint32_t line, struct faults *faults)
{
	const char *name = config->host_interface;

	if (strpbrk(name, " /:%") != NULL || name[strspn(name, ".")] == '\0')
		fault_at(faults, line,
			 "host_interface: Linux refuses the name \"%s\"; choose one such as "
			 "\"spate0\"",
			 name);
	vec_each(interface, &config->interfaces)
		if (interface->device != NULL && strcmp(interface->device, name) == 0)
			fault_at(faults, line,
				 "host_interface: \"%s\" is an interface's device; spated creates "
				 "the tap itself, so choose a new name",
				 name);
}

/* For a file without host_interface. */
static void check_crossing(const struct config *config, const config_setting_t *root,
			   struct faults *faults)
{
	if (!config_has_kernel_interfaces(config))
		return;
	vec_each(entry, &config->interfaces) {
		const config_setting_t *setting = tree_item(root, "interfaces", entry->place);

		if (interface_is_kernel(entry) || entry->name == NULL ||
		    tree_is_in_doubt(setting, "driver"))
			continue;
		fault_at(faults, tree_line(setting, "name"),
			 "interface \"%s\" bypasses Linux and others do not, so traffic needs a "
			 "tap to "
			 "cross; add host_interface = \"spate0\"%s",
			 entry->name,
			 entry->device != NULL
				 ? ""
				 : ", or use Linux's loopback: device = \"lo\"; driver = "
				   "\"kernel\"");
		return;
	}
}

void check_services(const struct config *config, const config_setting_t *root,
		    struct faults *faults)
{
	if (config->metrics != NULL &&
	    !endpoint_parse(config->metrics, &(struct sockaddr_storage){ 0 }))
		fault_at(faults, tree_line(root, "metrics"),
			 "metrics: \"%s\" is not an address and a port, such as \"127.0.0.1:9589\"",
			 config->metrics);
	if (config->host_interface != NULL)
		check_host_interface(config, tree_line(root, "host_interface"), faults);
	else if (!tree_is_in_doubt(root, "host_interface"))
		check_crossing(config, root, faults);
}
