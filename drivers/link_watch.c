#include "drivers/link_watch.h"

#include <errno.h>
#include <libmnl/libmnl.h>
#include <linux/if.h>
#include <linux/rtnetlink.h>
#include <stdalign.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/log.h"

#define MESSAGES_PER_READ 256

static void set_state(const struct link_watch *watch, struct watched_link *link, bool is_up)
{
	if (link->is_up != is_up) {
		link->is_up = is_up;
		watch->on_change(watch->context, link->tag, is_up);
	}
}

static uint32_t carrier_changes(const struct nlmsghdr *message, uint32_t otherwise)
{
	const struct nlattr *attribute;

	mnl_attr_for_each(attribute, message, sizeof(struct ifinfomsg))
		if (mnl_attr_get_type(attribute) == IFLA_CARRIER_CHANGES)
			return mnl_attr_get_u32(attribute);
	return otherwise;
}

static int on_message(const struct nlmsghdr *message, void *context)
{
	const struct link_watch *watch = context;
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	/* Unlike IFF_RUNNING, this follows the carrier without the kernel's delay of up to a
	 * second. */
	const unsigned int working = IFF_UP | IFF_LOWER_UP;

	if ((message->nlmsg_type != RTM_NEWLINK && message->nlmsg_type != RTM_DELLINK) ||
	    info->ifi_family != AF_UNSPEC)
		return MNL_CB_OK;
	vec_each(link, &watch->links) {
		if (link->device->ifindex != (uint32_t)info->ifi_index)
			continue;

		uint32_t changes = carrier_changes(message, link->carrier_changes);

		/* An outage too short to be seen still counts as one. */
		if (changes != link->carrier_changes)
			set_state(watch, link, false);
		link->carrier_changes = changes;
		set_state(watch, link,
			  message->nlmsg_type == RTM_NEWLINK &&
				  (info->ifi_flags & working) == working);
	}
	return MNL_CB_OK;
}

static void read_netlink(struct link_watch *watch)
{
	alignas(struct nlmsghdr) char buffer[32768];

	for (int count = 0; count < MESSAGES_PER_READ; count++) {
		ssize_t size = mnl_socket_recvfrom(watch->netlink, buffer, sizeof(buffer));

		if (size < 0 && errno == EAGAIN)
			return;
		if (size > 0)
			mnl_cb_run(buffer, (size_t)size, 0, 0, on_message, watch);
	}
}

static void ask_netlink(struct link_watch *watch, uint32_t ifindex)
{
	alignas(struct nlmsghdr) char buffer[128] = { 0 };
	struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);
	struct ifinfomsg *info = mnl_nlmsg_put_extra_header(request, sizeof(*info));

	request->nlmsg_type = RTM_GETLINK;
	request->nlmsg_flags = NLM_F_REQUEST;
	info->ifi_index = (int)ifindex;
	mnl_attr_put_u32(request, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	mnl_socket_sendto(watch->netlink, request, request->nlmsg_len);
	read_netlink(watch);
}

static void ask_dpdk(const struct link_watch *watch)
{
	bool is_up;

	vec_each(link, &watch->links)
		if (link->device->ifindex == 0 && ethdev_read_link(link->device, &is_up))
			set_state(watch, link, is_up);
}

void link_watch_read(struct link_watch *watch)
{
	eventfd_t events;

	if (eventfd_read(watch->event_fd, &events) == 0)
		ask_dpdk(watch);
	read_netlink(watch);
}

void link_watch_poll(struct link_watch *watch)
{
	ask_dpdk(watch);
	vec_each(link, &watch->links)
		if (link->device->ifindex != 0)
			ask_netlink(watch, link->device->ifindex);
}

void link_watch_add(struct link_watch *watch, const struct device *device, uint32_t tag)
{
	vec_push(&watch->links, (struct watched_link){ .device = device, .tag = tag });
}

void link_watch_remove(struct link_watch *watch, uint32_t tag)
{
	vec_each(link, &watch->links)
		if (link->tag == tag)
			vec_remove(&watch->links, link);
}

bool link_watch_init(struct link_watch *watch, void (*on_change)(void *, uint32_t, bool),
		     void *context)
{
	*watch = (struct link_watch){
		.netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC),
		.event_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
		.on_change = on_change,
		.context = context,
	};
	if (watch->netlink == NULL || watch->event_fd < 0 ||
	    mnl_socket_bind(watch->netlink, RTMGRP_LINK, MNL_SOCKET_AUTOPID) != 0)
		return log_failure("cannot follow link state: %s", strerror(errno));
	watch->netlink_fd = mnl_socket_get_fd(watch->netlink);
	return true;
}

void link_watch_free(struct link_watch *watch)
{
	if (watch->netlink == NULL)
		return;
	mnl_socket_close(watch->netlink);
	close(watch->event_fd);
	vec_free(&watch->links);
}
