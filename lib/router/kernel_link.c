#include "router/kernel_link.h"

#include "dataplane/tap.h"
#include "router/restart_check.h"

#define POLLS_PER_TENDING 2

static void pass_to_kernel(void *context, const uint8_t *ip)
{
	struct router *router = context;

	if (!kernel_tap_write(&router->tap, ip, ip_length(ip)))
		ip_drop(&router->forwarder.stack, DROP_KERNEL);
}

static void give_to_workers(void *context, int fd)
{
	tap_set(((struct router *)context)->forwarder.dataplane, fd, kernel_tap_header);
}

/*
 * For this machine's own programs the smallest MTU spares path MTU discovery. What Linux forwards
 * must reach the slow path whole, which knows the MTU of the link that it leaves by.
 */
static uint32_t mtu_of_tap(const struct config *config)
{
	uint32_t least = DEFAULT_MTU, most = DEFAULT_MTU;

	each_interface(interface, config) {
		if (interface_is_kernel(interface))
			continue;
		least = LESSER(least, interface->ospf.mtu);
		most = interface->port != NO_PORT ? GREATER(most, interface->ospf.mtu) : most;
	}
	return config_has_kernel_interfaces(config) ? most : least;
}

void kernel_link_follow_config(struct router *router)
{
	struct kernel_addresses addresses = { .mtu = mtu_of_tap(router->config),
					      .is_crossed = config_has_kernel_interfaces(
						      router->config) };
	bool prefers_loopback = false;

	if (router->tap.name == NULL)
		return;
	vec_each(interface, &router->config->interfaces) {
		const bool is_loopback = interface->port == NO_PORT;

		if (interface_is_kernel(interface))
			continue;
		for (uint32_t i = 0; i <= interface->addresses.count; i++) {
			const struct prefix address = interface_address_at(interface, i);

			vec_push(&addresses.list,
				 (struct prefix){ address.address,
						  is_loopback ? 32 : address.length });
		}
		/* Other routers must have a route back to it. */
		if (addresses.preferred == 0 ||
		    (is_loopback && interface->has_ospf && !prefers_loopback)) {
			addresses.preferred = interface->address.address;
			prefers_loopback = is_loopback && interface->has_ospf;
		}
	}
	router->forwarder.stack.tap_address = addresses.preferred;
	atomic_store(&router->forwarder.dataplane->is_tap_crossed, addresses.is_crossed);
	kernel_tap_set_addresses(&router->tap, addresses);
}

bool kernel_link_start(struct router *router, bool may_wait)
{
	const char *former = getenv(FORMER_TAP);
	const int former_fd =
		former != NULL && *former != '\0' ? (int)strtol(former, NULL, 10) : -1;

	if (router->config->host_interface == NULL || router->forwarder.dataplane == NULL) {
		kernel_tap_discard(former_fd);
		return true;
	}
	router->tap.on_fd = give_to_workers;
	router->tap.context = router;
	if (!kernel_tap_open(&router->tap, router->config->host_interface, former_fd) && !may_wait)
		return false;
	router->forwarder.stack.to_kernel = pass_to_kernel;
	router->forwarder.stack.kernel = router;
	kernel_link_follow_config(router);
	return true;
}

/*
 * The tap stays up when a bypass link falls. Its route to that link's subnet would then hide any
 * way there through a kernel interface.
 */
static struct map addresses_cut_off(const struct router *router)
{
	struct map cut_off = { 0 };

	if (!config_has_kernel_interfaces(router->config))
		return cut_off;
	vec_each(interface, &router->config->interfaces) {
		if (interface_is_kernel(interface) ||
		    router->interfaces.at[interface->ospf.index].is_up)
			continue;
		for (uint32_t i = 0; i <= interface->addresses.count; i++)
			map_put(&cut_off, prefix_key(interface_address_at(interface, i)), 1);
	}
	return cut_off;
}

void kernel_link_tend(struct router *router)
{
	struct kernel_tap *tap = &router->tap;

	if (tap->name == NULL)
		return;
	if (router->forwarder.devices.polls % POLLS_PER_TENDING == 0)
		kernel_tap_tend(tap, addresses_cut_off(router));
	if (tap->fault[0] != '\0')
		local_problems_add(&router->forwarder.problems, tap->name, 0,
				   "host interface is broken", "a working tap", tap->fault);
}
