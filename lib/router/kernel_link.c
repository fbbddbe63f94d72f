#include "router/kernel_link.h"

#define PACKETS_PER_TURN 64
#define POLLS_PER_TENDING 2

static void pass_to_kernel(void *context, const uint8_t *ip)
{
	struct router *router = context;

	if (!kernel_tap_write(&router->tap, ip, ip_length(ip)))
		ip_drop(&router->forwarder.stack, DROP_KERNEL);
}

void kernel_link_follow_config(struct router *router)
{
	struct kernel_addresses addresses = { .mtu = DEFAULT_MTU };
	bool prefers_loopback = false;

	if (router->tap.name == NULL)
		return;
	vec_each(interface, &router->config->interfaces) {
		bool is_loopback = interface->port == NO_PORT;

		vec_push(&addresses.list,
			 (struct prefix){ interface->address.address,
					  is_loopback ? 32 : interface->address.length });
		addresses.mtu = LESSER(addresses.mtu, interface->ospf.mtu);
		/* Other routers must have a route back to it. */
		if (addresses.preferred == 0 ||
		    (is_loopback && interface->has_ospf && !prefers_loopback)) {
			addresses.preferred = interface->address.address;
			prefers_loopback = is_loopback && interface->has_ospf;
		}
	}
	kernel_tap_set_addresses(&router->tap, addresses);
}

bool kernel_link_start(struct router *router, bool may_wait)
{
	if (router->config->host_interface == NULL)
		return true;
	if (!kernel_tap_open(&router->tap, router->config->host_interface) && !may_wait)
		return false;
	router->forwarder.stack.to_kernel = pass_to_kernel;
	router->forwarder.stack.kernel = router;
	kernel_link_follow_config(router);
	return true;
}

void kernel_link_tend(struct router *router)
{
	struct kernel_tap *tap = &router->tap;

	if (tap->name == NULL)
		return;
	if (router->forwarder.devices.polls % POLLS_PER_TENDING == 0)
		kernel_tap_tend(tap);
	if (tap->fault[0] != '\0')
		local_problems_add(&router->forwarder.problems, tap->name, 0,
				   "host interface is broken", "a working tap", tap->fault);
}

static bool can_be_routed(const uint8_t *ip, uint32_t length)
{
	return length >= IP_SIZE && ip_header_length(ip) >= IP_SIZE &&
	       ip_header_length(ip) <= ip_length(ip) && ip_length(ip) <= length &&
	       address_is_unicast(ip_source(ip)) && address_is_unicast(ip_destination(ip));
}

static uint64_t watch_tap(void *context, struct loop *loop)
{
	loop_watch(loop, ((struct router *)context)->tap.fd, POLLIN);
	return NEVER;
}

static void serve(void *context, const struct pollfd *tap)
{
	struct router *router = context;
	uint8_t ip[UINT16_MAX];

	if (tap->revents == 0)
		return;
	for (int count = 0; count < PACKETS_PER_TURN; count++) {
		int length = kernel_tap_read(&router->tap, ip, sizeof(ip));

		if (length < 0)
			return;
		if (can_be_routed(ip, (uint32_t)length))
			ip_stack_send(&router->forwarder.stack, ip);
		else if (length > 0)
			ip_drop(&router->forwarder.stack, DROP_KERNEL);
	}
}

struct loop_task kernel_link_task(struct router *router)
{
	return (struct loop_task){ .context = router, .prepare = watch_tap, .run = serve };
}
