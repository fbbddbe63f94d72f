#include "linux/socket_set.h"

#include <stddef.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#define DATAGRAMS_PER_TURN 32

bool socket_set_open(struct socket_set *set)
{
	set->fd = epoll_create1(EPOLL_CLOEXEC);
	return set->fd >= 0;
}

bool socket_set_add(const struct socket_set *set, struct set_socket *socket)
{
	struct epoll_event event = { .events = EPOLLIN, .data.ptr = socket };

	return epoll_ctl(set->fd, EPOLL_CTL_ADD, socket->fd, &event) == 0;
}

void socket_set_remove(const struct socket_set *set, const struct set_socket *socket)
{
	epoll_ctl(set->fd, EPOLL_CTL_DEL, socket->fd, NULL);
}

/* The kernel puts a socket that it has reported behind those that it has not. */
void socket_set_serve(const struct socket_set *set)
{
	struct epoll_event ready[DATAGRAMS_PER_TURN];
	const int count = epoll_wait(set->fd, ready, DATAGRAMS_PER_TURN, 0);

	for (int i = 0; i < count; i++) {
		struct set_socket *socket = ready[i].data.ptr;

		for (int share = DATAGRAMS_PER_TURN / count; share > 0 && socket->read(socket);)
			share--;
	}
}

void socket_set_buffer(int fd, int option, int bytes)
{
	const int forced = option == SO_RCVBUF ? SO_RCVBUFFORCE : SO_SNDBUFFORCE;
	/* The kernel doubles it, for its own bookkeeping. */
	const int half = bytes / 2;

	if (setsockopt(fd, SOL_SOCKET, forced, &half, sizeof(half)) != 0)
		setsockopt(fd, SOL_SOCKET, option, &half, sizeof(half));
}
