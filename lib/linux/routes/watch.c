#include "linux/routes/watch.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <sys/socket.h>

#include "base/memory.h"
#include "linux/socket_set.h"

/* Linux charges about 800 bytes for a route. Only what waits takes memory. */
#define SOCKET_ROOM (128 << 20)
#define MESSAGES_PER_CALL 64
#define CALLS_PER_READ 4
/* Only a link's message is ever longer, with details that come last and are not needed. */
#define MESSAGE_ROOM 8192

static uint32_t short_number(uint32_t table)
{
	return table <= UINT8_MAX ? table : RT_TABLE_COMPAT;
}

/* A million routes of our own, or of another table, then cost no reading and fill no buffer. */
static bool attach_filter(int fd, const struct watch_params *params)
{
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_pid)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ntohl(params->own_port),
			 params->own_port != 0 ? 6 : 0, 0),
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ntohs(RTM_NEWROUTE), 1, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ntohs(RTM_DELROUTE), 0, 4),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS,
			 NLMSG_HDRLEN + offsetof(struct rtmsg, rtm_table)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, short_number(params->tables[0]), 2, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, short_number(params->tables[1]), 1, 0),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};
	const struct sock_fprog program = { COUNT_OF(steps), steps };

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)) == 0;
}

bool watch_open(struct watch *watch, const struct watch_params *params)
{
	struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC | SOCK_NONBLOCK);
	int objects = RTNLGRP_NEXTHOP;

	if (netlink == NULL)
		return false;

	const int fd = mnl_socket_get_fd(netlink);

	socket_set_buffer(fd, SO_RCVBUF, SOCKET_ROOM);
	if (!attach_filter(fd, params) ||
	    mnl_socket_bind(netlink, RTMGRP_IPV4_ROUTE | RTMGRP_IPV4_IFADDR | RTMGRP_LINK,
			    MNL_SOCKET_AUTOPID) != 0) {
		const int cause = errno;

		mnl_socket_close(netlink);
		errno = cause;
		return false;
	}
	mnl_socket_setsockopt(netlink, NETLINK_ADD_MEMBERSHIP, &objects, sizeof(objects));
	watch_close(watch);
	*watch =
		(struct watch){ netlink, memory_aligned((size_t)MESSAGES_PER_CALL * MESSAGE_ROOM) };
	return true;
}

void watch_close(struct watch *watch)
{
	if (watch->netlink != NULL)
		mnl_socket_close(watch->netlink);
	free(watch->buffers);
	*watch = (struct watch){ 0 };
}

/* Any program may write to a netlink socket, but only the kernel has port 0. */
static void take_datagram(const struct mmsghdr *datagram,
			  void (*take)(void *context, const struct news *news), void *context)
{
	struct nlmsghdr *first = datagram->msg_hdr.msg_iov->iov_base;
	size_t offset = 0;
	struct news news;

	if (((const struct sockaddr_nl *)datagram->msg_hdr.msg_name)->nl_pid != 0)
		return;
	if (datagram->msg_hdr.msg_flags & MSG_TRUNC)
		first->nlmsg_len = LESSER(first->nlmsg_len, datagram->msg_len);
	for (const struct nlmsghdr *message;
	     (message = news_next_message(first, datagram->msg_len, &offset)) != NULL;)
		if (news_read(message, &news))
			take(context, &news);
}

enum watch_state watch_read(struct watch *watch,
			    void (*take)(void *context, const struct news *news), void *context)
{
	struct mmsghdr datagrams[MESSAGES_PER_CALL];
	struct iovec rooms[MESSAGES_PER_CALL];
	struct sockaddr_nl senders[MESSAGES_PER_CALL];

	for (size_t i = 0; i < MESSAGES_PER_CALL; i++) {
		rooms[i] = (struct iovec){ watch->buffers + i * MESSAGE_ROOM, MESSAGE_ROOM };
		datagrams[i].msg_hdr = (struct msghdr){ .msg_name = &senders[i],
							.msg_namelen = sizeof(senders[i]),
							.msg_iov = &rooms[i],
							.msg_iovlen = 1 };
	}
	for (int call = 0; call < CALLS_PER_READ; call++) {
		const int count = recvmmsg(watch_fd(watch), datagrams, MESSAGES_PER_CALL, 0, NULL);

		if (count < 0)
			return errno == EAGAIN ? WATCH_EMPTY : WATCH_HAS_LOST;
		for (int i = 0; i < count; i++)
			take_datagram(&datagrams[i], take, context);
	}
	return WATCH_HAS_MORE;
}
