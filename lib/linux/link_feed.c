#include "linux/link_feed.h"

#include <errno.h>
#include <linux/netconf.h>
#include <string.h>
#include <sys/eventfd.h>

#include "base/log.h"
#include "base/timer.h"
#include "drivers/eal.h"
#include "linux/socket_set.h"

#define EVENTS_PER_TURN 128
#define BUFFER_BYTES (4 << 20)
#define DUMP_TRIES 16
#define DUMP_INTERVAL_MS 200

static int take_message(const struct nlmsghdr *message, void *table)
{
	link_table_take(table, message);
	return MNL_CB_OK;
}

static int dump_once(struct link_table *table)
{
	const struct ifaddrmsg addresses = { .ifa_family = AF_INET };
	const struct netconfmsg settings = { .ncm_family = AF_INET };
	struct netlink_request request;
	struct nlmsghdr *message = linux_link_request(&request, 0);

	message->nlmsg_flags |= NLM_F_DUMP;

	int error = netlink_ask(message, take_message, table);

	message = netlink_begin(&request, RTM_GETADDR, NLM_F_DUMP, &addresses, sizeof(addresses));
	if (error == 0)
		error = netlink_ask(message, take_message, table);
	message = netlink_begin(&request, RTM_GETNETCONF, 0, &settings, sizeof(settings));
	mnl_attr_put_u32(message, NETCONFA_IFINDEX, (uint32_t)NETCONFA_IFINDEX_ALL);
	return error != 0 ? error : netlink_ask(message, take_message, table);
}

/* An event from before the dump must not be applied after it, since its successor may be lost. */
static void discard_events(const struct link_feed *feed)
{
	char byte;

	while (recv(mnl_socket_get_fd(feed->events), &byte, 1, 0) >= 0 || errno == ENOBUFS)
		continue;
}

/* The kernel answers EINTR if a change has made it skip something. */
static void dump(struct link_feed *feed)
{
	feed->fresh_error = EINTR;
	for (int tries = 0; feed->fresh_error == EINTR && tries < DUMP_TRIES; tries++) {
		discard_events(feed);
		link_table_free(&feed->fresh);
		feed->fresh = (struct link_table){ 0 };
		feed->fresh_error = dump_once(&feed->fresh);
	}
}

static void *dump_on_thread(void *argument)
{
	struct link_feed *feed = argument;

	eal_leave_lcores();
	dump(feed);
	eventfd_write(feed->done_fd, 1);
	return NULL;
}

static bool take_dump(struct link_feed *feed)
{
	feed->error = feed->fresh_error;
	feed->needs_dump = feed->error != 0;
	if (feed->error == 0)
		link_table_replace(&feed->table, &feed->fresh);
	return feed->error == 0;
}

bool link_feed_open(struct link_feed *feed)
{
	const unsigned int groups =
		RTMGRP_LINK | RTMGRP_IPV4_IFADDR | 1U << (RTNLGRP_IPV4_NETCONF - 1);
	struct mnl_socket *events = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);

	if (events == NULL || mnl_socket_bind(events, groups, MNL_SOCKET_AUTOPID) != 0 ||
	    (feed->done_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0) {
		log_line(LEVEL_ERROR, "cannot follow Linux's interfaces: %s", strerror(errno));
		if (events != NULL)
			mnl_socket_close(events);
		return false;
	}
	socket_set_buffer(mnl_socket_get_fd(events), SO_RCVBUF, BUFFER_BYTES);
	feed->events = events;
	feed->needs_dump = true;
	return true;
}

bool link_feed_fill(struct link_feed *feed)
{
	do
		dump(feed);
	while (feed->fresh_error == EINTR);
	return take_dump(feed) ||
	       log_failure("cannot list Linux's interfaces: %s", strerror(feed->error));
}

int link_feed_fd(const struct link_feed *feed)
{
	if (feed->is_dumping)
		return feed->done_fd;
	return feed->events != NULL && !feed->needs_dump ? mnl_socket_get_fd(feed->events) : -1;
}

uint64_t link_feed_deadline(const struct link_feed *feed)
{
	return feed->needs_dump && !feed->is_dumping ? feed->retry_at : NEVER;
}

static void read_events(struct link_feed *feed)
{
	alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];

	for (int count = 0; count < EVENTS_PER_TURN && !feed->needs_dump; count++) {
		const ssize_t size = mnl_socket_recvfrom(feed->events, buffer, sizeof(buffer));

		if (size < 0 && errno == EAGAIN)
			return;
		if (size < 0)
			log_line(LEVEL_INFO,
				 "news of Linux's interfaces was lost; listing them again");
		else
			link_table_take_all(&feed->table, buffer, (size_t)size);
		feed->needs_dump = size < 0 || feed->table.has_room_again;
	}
}

bool link_feed_read(struct link_feed *feed, uint64_t now)
{
	eventfd_t count;

	if (feed->is_dumping) {
		if (eventfd_read(feed->done_fd, &count) != 0)
			return false;
		pthread_join(feed->thread, NULL);
		feed->is_dumping = false;
		return take_dump(feed);
	}
	read_events(feed);
	if (feed->needs_dump && now >= feed->retry_at) {
		feed->retry_at = now + DUMP_INTERVAL_MS;
		feed->error = pthread_create(&feed->thread, NULL, dump_on_thread, feed);
		feed->is_dumping = feed->error == 0;
	}
	return false;
}
