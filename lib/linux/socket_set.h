/* Any number of sockets behind one descriptor, each of which is read in its turn. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct set_socket {
	int fd; /* -1 while closed */
	/* Takes one datagram, and returns false if there was none. It must close no socket. */
	bool (*read)(struct set_socket *socket);
};

struct socket_set {
	int fd; /* readable when one of them is */
};

/* These two return false with errno set. */
bool socket_set_open(struct socket_set *set);
bool socket_set_add(const struct socket_set *set, struct set_socket *socket);
void socket_set_remove(const struct socket_set *set, const struct set_socket *socket);

/* Reads a bounded number of datagrams, shared evenly among the sockets that have some. */
void socket_set_serve(const struct socket_set *set);

/* SO_RCVBUF or SO_SNDBUF: past net.core's limit if we may, and otherwise up to it. */
void socket_set_buffer(int fd, int option, int bytes);
