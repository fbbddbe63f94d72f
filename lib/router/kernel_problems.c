#include "router/kernel_problems.h"

#define RP_FILTER_STRICT 1

struct subject {
	const struct router *router;
	const struct interface_config *interface;
	struct local_problems *problems;
};

static void report(const struct subject *subject, const char *reason, const char *ours,
		   const char *theirs)
{
	local_problems_add(subject->problems, subject->interface->name,
			   subject->interface->address.address, reason, ours, theirs);
}

static void check_sockets(const struct subject *subject, const struct link_sockets *sockets)
{
	if (sockets->open_error != 0)
		report(subject, "socket does not open", "a raw socket",
		       strerror(sockets->open_error));
	if (sockets->join_error != 0)
		report(subject, "multicast is refused", "224.0.0.5 and 224.0.0.6",
		       strerror(sockets->join_error));
	if (sockets->bfd_error != 0)
		report(subject, "BFD cannot listen", "UDP port 3784", strerror(sockets->bfd_error));
	if (sockets->send_error != 0 && sockets->open_error == 0)
		report(subject, "Linux does not send", "OSPF and BFD may leave",
		       strerror(sockets->send_error));
}

/*
 * The strict filter drops traffic whose way back leaves by another interface. Even the loose one
 * drops the Hellos of a neighbour outside our subnets, to which Linux has no route yet.
 */
static void check_rp_filter(const struct subject *subject, const struct known_link *link)
{
	const struct router *router = subject->router;
	const struct interface_config *interface = subject->interface;
	const uint32_t mode =
		GREATER(link->facts.rp_filter, router->kernel_interfaces.feed.table.rp_filter);
	const bool is_unnumbered =
		interface->address.length == 32 && interface->ospf.neighbors.count == 0;

	if (mode == RP_FILTER_STRICT || (mode != 0 && is_unnumbered))
		report(subject, "rp_filter drops packets",
		       is_unnumbered ? "rp_filter 0" : "rp_filter 0 or 2",
		       mode == RP_FILTER_STRICT ? "1, here or in all" : "2, here or in all");
}

static void check_address(const struct subject *subject)
{
	const struct interface_config *interface = subject->interface;
	const struct interface_config *entry =
		&subject->router->config->interfaces.items[interface->place];

	if (entry->address.length > 0 && entry->address.address != interface->address.address)
		report(subject, "address is absent", ADDRESS_TEXT(entry->address.address),
		       "Linux does not have it here");
	else if (entry->has_ospf && !entry->ospf.passive && !interface->ospf.loopback &&
		 interface->address.length == 0)
		report(subject, "address is absent", "an IPv4 address", "none");
}

static void check_interface(const struct subject *subject, bool must_forward)
{
	const struct kernel_interfaces *state = &subject->router->kernel_interfaces;
	const struct interface_config *interface = subject->interface;
	const struct known_link *link = link_table_find(&state->feed.table, interface->ifindex);
	const struct link_sockets *sockets = state->hub.links[interface->ospf.index];
	char mtu[16];

	if (link == NULL) {
		report(subject, "device is absent", interface->device, "no such Linux interface");
		return;
	}
	if (link->facts.mtu < SMALLEST_LINK_MTU) {
		snprintf(mtu, sizeof(mtu), "%u", link->facts.mtu);
		report(subject, "device MTU too small", "576", mtu);
	}
	if (!subject->router->interfaces.at[interface->ospf.index].is_up)
		return;
	check_address(subject);
	if (must_forward && !link->facts.forwards && !interface->ospf.loopback)
		report(subject, "kernel does not forward", "net.ipv4.ip_forward 1",
		       "forwarding 0 here");
	if (sockets != NULL) {
		check_sockets(subject, sockets);
		check_rp_filter(subject, link);
	}
}

/* A host with one link forwards nothing, and neither does one that has others go around it. */
static bool is_transit_router(const struct router *router)
{
	uint32_t link_count = 0;

	each_interface(interface, router->config)
		link_count += !interface->ospf.loopback &&
			      router->interfaces.at[interface->ospf.index].is_up;
	return link_count > 1 && !ospf_status(router->ospf).is_drained;
}

void kernel_problems_list(const struct router *router, struct local_problems *problems)
{
	const struct kernel_interfaces *state = &router->kernel_interfaces;
	const bool must_forward = is_transit_router(router);

	each_interface(interface, router->config)
		if (interface_is_kernel(interface))
			check_interface(&(struct subject){ router, interface, problems },
					must_forward);
	vec_each(refusal, &state->refusals.list)
		vec_push(&problems->list, *refusal);
	if (router->tap.name != NULL && state->feed.table.rp_filter == RP_FILTER_STRICT)
		local_problems_add(problems, router->tap.name, 0, "rp_filter drops packets",
				   "rp_filter 0 or 2", "1 in all");
	if (state->feed.table.lacks_links)
		local_problems_add(problems, "", 0, "too many interfaces", "65536 in Linux",
				   "more");
	if (state->feed.error != 0)
		local_problems_add(problems, "", 0, "interfaces are not followed",
				   "a list from netlink", strerror(state->feed.error));
}
