#include "linux/routes/relay.h"

#include <errno.h>
#include <linux/nexthop.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "linux/socket_set.h"

/* Room for a batch in which every request fails. */
#define ANSWER_ROOM (8 << 20)
#define MESSAGES_PER_READ 256

/* Linux has answered, or begun to, by the time that the requests are sent. Returns an errno. */
static int pass_answers(const struct relay *relay, char *buffer)
{
	int error = 0;

	for (;;) {
		const ssize_t size = recv(mnl_socket_get_fd(relay->netlink), buffer,
					  NETLINK_BUFFER_SIZE, MSG_DONTWAIT);

		if (size < 0 && errno != ENOBUFS)
			return errno == EAGAIN ? error : errno;
		if (size < 0)
			error = ENOBUFS;
		else if (send(relay->far_fd, buffer, (size_t)size, MSG_NOSIGNAL) < 0)
			return errno;
	}
}

/* A batch's answers end with a bare errno, which is shorter than any message. */
static void *run(void *argument)
{
	const struct relay *relay = argument;
	alignas(struct nlmsghdr) char buffer[RELAY_BATCH_SIZE];

	if (relay->on_thread != NULL)
		relay->on_thread();
	for (ssize_t size; (size = recv(relay->far_fd, buffer, sizeof(buffer), 0)) > 0;) {
		const int error = mnl_socket_sendto(relay->netlink, buffer, (size_t)size) < 0
					  ? errno
					  : pass_answers(relay, buffer);

		send(relay->far_fd, &error, sizeof(error), MSG_NOSIGNAL);
	}
	return NULL;
}

static bool open_netlink(struct relay *relay)
{
	int yes = true;

	relay->netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	if (relay->netlink == NULL)
		return false;

	const int fd = mnl_socket_get_fd(relay->netlink);

	socket_set_buffer(fd, SO_RCVBUF, ANSWER_ROOM);
	/* Only with this does Linux itself pick a dump's table. */
	mnl_socket_setsockopt(relay->netlink, NETLINK_GET_STRICT_CHK, &yes, sizeof(yes));
	return mnl_socket_bind(relay->netlink, 0, MNL_SOCKET_AUTOPID) == 0;
}

static void release(struct relay *relay)
{
	if (relay->netlink != NULL)
		mnl_socket_close(relay->netlink);
	close(relay->fd);
	close(relay->far_fd);
	*relay = (struct relay){ 0 };
}

bool relay_open(struct relay *relay, void (*on_thread)(void))
{
	int pair[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) != 0)
		return false;
	*relay = (struct relay){
		.is_open = true, .fd = pair[0], .far_fd = pair[1], .on_thread = on_thread
	};

	const int error =
		open_netlink(relay) ? pthread_create(&relay->thread, NULL, run, relay) : errno;

	if (error != 0)
		release(relay);
	errno = error;
	return error == 0;
}

void relay_close(struct relay *relay)
{
	if (!relay->is_open)
		return;
	shutdown(relay->fd, SHUT_RDWR);
	pthread_join(relay->thread, NULL);
	release(relay);
}

/* If even that fails, the thread's answer is made up, so that callers have one way to fail. */
void relay_send(struct relay *relay, const void *requests, size_t size)
{
	relay->is_busy = true;
	relay->error = 0;
	if (send(relay->fd, requests, size, MSG_NOSIGNAL) < 0)
		send(relay->far_fd, &(int){ errno }, sizeof(int), MSG_NOSIGNAL);
}

void relay_dump(struct relay *relay, enum news_kind kind, uint32_t table)
{
	const struct rtmsg routes = { .rtm_family = AF_INET };
	struct netlink_request request;
	struct nlmsghdr *message;

	if (kind == NEWS_OF_LINK) {
		message = netlink_begin(&request, RTM_GETLINK, NLM_F_DUMP, &(struct ifinfomsg){ 0 },
					sizeof(struct ifinfomsg));
	} else if (kind == NEWS_OF_OBJECT) {
		message = netlink_begin(&request, RTM_GETNEXTHOP, NLM_F_DUMP, &(struct nhmsg){ 0 },
					sizeof(struct nhmsg));
	} else {
		message =
			netlink_begin(&request, RTM_GETROUTE, NLM_F_DUMP, &routes, sizeof(routes));
		mnl_attr_put_u32(message, RTA_TABLE, table);
	}
	relay_send(relay, message, message->nlmsg_len);
}

static int error_in(const struct nlmsghdr *message)
{
	int error = 0;

	if (message->nlmsg_len >= NLMSG_LENGTH(sizeof(error)))
		memcpy(&error, NLMSG_DATA(message), sizeof(error));
	return -error;
}

static void take_message(struct relay *relay, const struct nlmsghdr *message, relay_taker *take,
			 void *context)
{
	const bool is_verdict =
		message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE;
	const int error = is_verdict ? error_in(message) : 0;
	struct news news;

	if (message->nlmsg_flags & NLM_F_DUMP_INTR)
		relay->error = EINTR;
	/* An error comes with the whole request. */
	if (message->nlmsg_type == NLMSG_ERROR)
		message = news_next_message(message, message->nlmsg_len,
					    &(size_t){ NLMSG_LENGTH(sizeof(int)) });
	if (message != NULL && news_read(message, &news))
		take(context, &news, error);
	/* A table does not exist before its first route, nor do objects before Linux 5.3. */
	else if (error != 0 && error != ENOENT && error != EOPNOTSUPP)
		relay->error = error;
}

bool relay_read(struct relay *relay, relay_taker *take, void *context)
{
	alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];

	for (uint32_t count = 0; relay->is_busy && count < MESSAGES_PER_READ;) {
		const ssize_t size = recv(relay->fd, buffer, sizeof(buffer), MSG_DONTWAIT);
		size_t offset = 0;
		int error;

		if (size <= 0)
			break;
		if (size == sizeof(error)) {
			memcpy(&error, buffer, sizeof(error));
			relay->error = error != 0 ? error : relay->error;
			relay->is_busy = false;
			return true;
		}
		for (const struct nlmsghdr *message;
		     (message = news_next_message(buffer, (size_t)size, &offset)) != NULL; count++)
			take_message(relay, message, take, context);
	}
	return false;
}
