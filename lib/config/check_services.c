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
}
