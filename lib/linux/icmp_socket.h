/* ICMP through Linux's own routes, for ping and traceroute. */
#pragma once

#include "base/address.h"
#include "linux/socket_set.h"

struct icmp_socket {
	/* Set by the caller. It gets every sound ICMP packet that this machine receives. */
	void (*on_packet)(struct icmp_socket *socket, const uint8_t *ip);

	const struct socket_set *set; /* NULL while it is closed */
	struct set_socket in_set;
};

/* A source of 0 is left to Linux. These two return false with errno set. */
bool icmp_socket_open(struct icmp_socket *ours, const struct socket_set *set, ipv4_t source,
		      bool may_not_fragment);
bool icmp_socket_send(const struct icmp_socket *socket, ipv4_t destination, int ttl,
		      const uint8_t *icmp, uint32_t size);
void icmp_socket_close(struct icmp_socket *socket);
