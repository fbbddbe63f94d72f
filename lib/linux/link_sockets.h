/*
 * OSPF and BFD on kernel interfaces. Each interface has sockets of its own, so that one neighbour's
 * flood fills no other's buffer. BFD, Hellos and acknowledgements have buffers apart from the other
 * packets, and are read first (RFC 4222 2).
 */
#pragma once

#include "linux/memberships.h"
#include "linux/socket_set.h"
#include "loop/loop.h"
#include "net/interfaces.h"

struct link_socket {
	struct set_socket in_set;
	struct link_sockets *owner;
	uint32_t overflows; /* as the kernel last counted them */
};

/* Of one interface. */
struct link_sockets {
	struct socket_hub *hub;
	interface_index_t index;
	uint32_t ifindex, serial;
	struct link_socket urgent, bulk, bfd;

	uint32_t ticket; /* of the join that is under way, or 0 */
	bool is_new;	 /* its first is, so a Hello's answer would be missed */
	uint32_t unsent; /* at most so much waits in the send buffer */

	/* Each is the errno of the last attempt. */
	int open_error, join_error, bfd_error, send_error;
};

/* What an interface needs. */
struct socket_needs {
	uint32_t ifindex; /* 0 for no sockets */
	uint32_t serial;
	bool has_bfd;
};

enum socket_loss {
	LOST_IN_BUFFER,
	LOST_UNSENT,
	LOST_DISTANT_BFD, /* its TTL shows that it has crossed a router */
};

struct socket_hub {
	/* Set by the caller. */
	void *context;
	void (*on_ospf)(void *context, interface_index_t interface, const uint8_t *ip);
	void (*on_bfd)(void *context, struct next_hop from, const uint8_t *payload, uint32_t size);
	void (*on_ready)(void *context, interface_index_t interface);
	void (*on_loss)(void *context, enum socket_loss loss, uint32_t count);

	bool is_open;
	struct socket_set urgent, bulk;
	struct memberships memberships;
	uint32_t last_ticket, joining_count;
	struct link_sockets *links[MAX_INTERFACES];
};

/* Whether this process may open such sockets. These two log why not. */
bool socket_hub_is_permitted(void);
bool socket_hub_open(struct socket_hub *hub);
struct loop_task socket_hub_task(struct socket_hub *hub);
/* For the start, when waiting does no harm. */
void socket_hub_await_joins(struct socket_hub *hub);

/* Opens and closes what differs, and tries again what has failed. */
void link_sockets_provide(struct socket_hub *hub, interface_index_t index,
			  struct socket_needs needs);
/* After news has been lost, in which Linux may have taken the interface away and back. */
void link_sockets_rejoin(struct link_sockets *sockets);

/* `header` is an IP header without options, for the whole payload. It fragments to fit the MTU. */
void link_sockets_send(struct link_sockets *sockets, ipv4_t next_hop, const uint8_t *header,
		       const uint8_t *payload, uint32_t mtu);
bool link_sockets_are_congested(struct link_sockets *sockets);
