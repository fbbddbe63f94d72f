#include "drivers/link_watch.h"

#include <errno.h>
#include <string.h>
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

static int on_message(const struct nlmsghdr *message, void *context)
{
	const struct link_watch *watch = context;
	struct linux_link seen;

	if (!linux_link_parse(message, &seen))
		return MNL_CB_OK;
	vec_each(link, &watch->links) {
		if (link->device->ifindex != seen.ifindex)
			continue;
		watch->on_linux_link(watch->context, link->tag, &seen);
		/* An outage too short to be seen still counts as one. */
		if (seen.carrier_changes != link->carrier_changes)
			set_state(watch, link, false);
		link->carrier_changes = seen.carrier_changes;
		set_state(watch, link, seen.is_up);
	}
	return MNL_CB_OK;
}

static void read_netlink(struct link_watch *watch)
{
	alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];

	for (int count = 0; count < MESSAGES_PER_READ; count++) {
		ssize_t size = mnl_socket_recvfrom(watch->netlink, buffer, sizeof(buffer));

		if (size < 0 && errno == EAGAIN)
			return;
		if (size > 0)
			mnl_cb_run(buffer, (size_t)size, 0, 0, on_message, watch);
	}
}

static void ask_netlink(const struct link_watch *watch, uint32_t ifindex)
{
	struct netlink_request request;
	const struct nlmsghdr *message = linux_link_request(&request, ifindex);

	mnl_socket_sendto(watch->netlink, message, message->nlmsg_len);
}

static void ask_all(void *context)
{
	const struct link_watch *watch = context;

	vec_each(ifindex, &watch->to_ask)
		ask_netlink(watch, *ifindex);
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

/* A new link is asked at once, so that it is up when the start or the reload is done. */
void link_watch_poll(struct link_watch *watch)
{
	ask_dpdk(watch);
	vec_each(link, &watch->links) {
		if (link->device->ifindex == 0 || link->was_asked)
			continue;
		link->was_asked = true;
		ask_netlink(watch, link->device->ifindex);
		read_netlink(watch);
	}
	if (errand_is_running(&watch->asking))
		return;
	watch->to_ask.count = 0;
	vec_each(link, &watch->links)
		if (link->device->ifindex != 0)
			vec_push(&watch->to_ask, link->device->ifindex);
	if (watch->to_ask.count > 0)
		errand_begin(&watch->asking, ask_all, watch);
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

bool link_watch_init(struct link_watch *watch)
{
	watch->netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);
	watch->event_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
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
	errand_finish(&watch->asking);
	vec_free(&watch->to_ask);
	mnl_socket_close(watch->netlink);
	close(watch->event_fd);
	vec_free(&watch->links);
}
