#include "linux/link_sockets.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/pkt_sched.h>
#include <linux/sockios.h>
#include <netinet/ip.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log.h"

#define PROTOCOL_OSPF 89
#define BFD_PORT 3784
#define BFD_TTL 255

/* The kernel charges a packet about 1 KiB more than its size, and only while it waits. */
#define PACKET_OVERHEAD 1024
#define BULK_BUFFER (8 << 20)
#define URGENT_BUFFER (2 << 20)
#define SEND_BUFFER (4 << 20)
/* More than what Linux holds for one neighbour that does not answer ARP. */
#define CONGESTED_BYTES (384 << 10)

static bool set_option(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value)) == 0;
}

struct arrival {
	uint8_t bytes[UINT16_MAX];
	uint32_t size;
	ipv4_t source;
	uint32_t ttl; /* of UDP */
};

static bool receive(struct link_socket *socket, struct arrival *arrival)
{
	const struct socket_hub *hub = socket->owner->hub;
	_Alignas(struct cmsghdr) char notes[2 * CMSG_SPACE(sizeof(uint32_t))];
	struct sockaddr_in from = { 0 };
	struct msghdr message = { .msg_name = &from,
				  .msg_namelen = sizeof(from),
				  .msg_iov =
					  &(struct iovec){ arrival->bytes, sizeof(arrival->bytes) },
				  .msg_iovlen = 1,
				  .msg_control = notes,
				  .msg_controllen = sizeof(notes) };
	const ssize_t size = recvmsg(socket->in_set.fd, &message, 0);
	uint32_t overflows = socket->overflows;

	if (size < 0)
		return false;
	arrival->size = (uint32_t)size;
	arrival->source = ntohl(from.sin_addr.s_addr);
	arrival->ttl = 0;
	for (struct cmsghdr *note = CMSG_FIRSTHDR(&message); note != NULL;
	     note = CMSG_NXTHDR(&message, note))
		memcpy(note->cmsg_level == SOL_SOCKET ? &overflows : &arrival->ttl, CMSG_DATA(note),
		       sizeof(uint32_t));
	if (overflows != socket->overflows)
		hub->on_loss(hub->context, LOST_IN_BUFFER, overflows - socket->overflows);
	socket->overflows = overflows;
	return true;
}

/* Linux has checked the IP header, and joined any fragments. */
static bool read_ospf(struct set_socket *in_set)
{
	struct link_socket *socket = OWNER_OF(in_set, struct link_socket, in_set);
	const struct socket_hub *hub = socket->owner->hub;
	struct arrival arrival;

	if (!receive(socket, &arrival))
		return false;
	hub->on_ospf(hub->context, socket->owner->index, arrival.bytes);
	return true;
}

static bool read_bfd(struct set_socket *in_set)
{
	struct link_socket *socket = OWNER_OF(in_set, struct link_socket, in_set);
	const struct socket_hub *hub = socket->owner->hub;
	struct arrival arrival;

	if (!receive(socket, &arrival))
		return false;
	/* RFC 5881 5 */
	if (arrival.ttl != BFD_TTL)
		hub->on_loss(hub->context, LOST_DISTANT_BFD, 1);
	else
		hub->on_bfd(hub->context, (struct next_hop){ socket->owner->index, arrival.source },
			    arrival.bytes, arrival.size);
	return true;
}

/*
 * Both of an interface's OSPF sockets are offered every packet, and each takes its share. A packet
 * with a cryptographic sequence number must not overtake another, so all those count as bulk.
 */
static bool take_share(int fd, bool is_urgent)
{
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
		BPF_STMT(BPF_LD | BPF_W | BPF_LEN, 0),
		BPF_STMT(BPF_ALU | BPF_SUB | BPF_X, 0),
		BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, 24, 0, 6), /* a whole header */
		BPF_STMT(BPF_LD | BPF_H | BPF_IND, 14),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 2, 4, 0), /* cryptographic authentication */
		BPF_STMT(BPF_LD | BPF_B | BPF_IND, 1),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 1, 1, 0), /* a Hello */
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, 5, 0, 1), /* an acknowledgement */
		BPF_STMT(BPF_RET | BPF_K, is_urgent ? UINT32_MAX : 0),
		BPF_STMT(BPF_RET | BPF_K, is_urgent ? 0 : UINT32_MAX),
	};
	const struct sock_fprog program = { COUNT_OF(steps), steps };

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)) == 0;
}

static const struct socket_set *set_of(const struct link_socket *socket)
{
	const struct link_sockets *owner = socket->owner;

	return socket == &owner->bulk ? &owner->hub->bulk : &owner->hub->urgent;
}

/* It keeps errno. Only the bulk socket has memberships. */
static void close_socket(struct link_socket *socket)
{
	const int cause = errno;

	if (socket->in_set.fd < 0)
		return;
	socket_set_remove(set_of(socket), &socket->in_set);
	if (socket == &socket->owner->bulk)
		memberships_ask(&socket->owner->hub->memberships,
				(struct membership){ .fd = socket->in_set.fd });
	else
		close(socket->in_set.fd);
	socket->in_set.fd = -1;
	errno = cause;
}

static bool open_socket(struct link_socket *ours, int type, int protocol, int buffer_bytes)
{
	const int fd = socket(AF_INET, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);

	ours->in_set.fd = fd;
	ours->overflows = 0;
	if (fd < 0)
		return false;
	socket_set_buffer(fd, SO_RCVBUF, buffer_bytes);
	return set_option(fd, SOL_SOCKET, SO_BINDTOIFINDEX, (int)ours->owner->ifindex) &&
	       set_option(fd, SOL_SOCKET, SO_RXQ_OVFL, true) &&
	       socket_set_add(set_of(ours), &ours->in_set);
}

/* With our own IP header, a packet can be given a next hop that Linux's routes do not have. */
static bool open_ospf(struct link_socket *socket, bool is_urgent)
{
	if (!open_socket(socket, SOCK_RAW, PROTOCOL_OSPF, is_urgent ? URGENT_BUFFER : BULK_BUFFER))
		return false;

	const int fd = socket->in_set.fd;

	if (!take_share(fd, is_urgent) || !set_option(fd, IPPROTO_IP, IP_HDRINCL, true) ||
	    !set_option(fd, IPPROTO_IP, IP_MULTICAST_LOOP, false))
		return false;
	set_option(fd, SOL_SOCKET, SO_PRIORITY, TC_PRIO_CONTROL);
	socket_set_buffer(fd, SO_SNDBUF, SEND_BUFFER);
	/* Until it was bound, it received from every interface. */
	while (recv(fd, &(char){ 0 }, 1, 0) >= 0)
		continue;
	return true;
}

/* Another program may have the port on other interfaces, or on all that we leave it. */
static bool open_bfd(struct link_socket *socket)
{
	const struct sockaddr_in any = { .sin_family = AF_INET, .sin_port = htons(BFD_PORT) };

	return open_socket(socket, SOCK_DGRAM, IPPROTO_UDP, URGENT_BUFFER) &&
	       set_option(socket->in_set.fd, SOL_SOCKET, SO_REUSEADDR, true) &&
	       set_option(socket->in_set.fd, IPPROTO_IP, IP_RECVTTL, true) &&
	       bind(socket->in_set.fd, (const struct sockaddr *)&any, sizeof(any)) == 0;
}

void link_sockets_rejoin(struct link_sockets *sockets)
{
	struct socket_hub *hub = sockets->hub;

	if (sockets->bulk.in_set.fd < 0)
		return;
	hub->joining_count++;
	sockets->ticket = ++hub->last_ticket;
	memberships_ask(&hub->memberships, (struct membership){ .fd = sockets->bulk.in_set.fd,
								.ifindex = sockets->ifindex,
								.owner = sockets->index,
								.ticket = sockets->ticket });
}

static void provide_ospf(struct link_sockets *sockets, bool is_first_attempt)
{
	if (sockets->bulk.in_set.fd >= 0) {
		if (sockets->join_error != 0 && sockets->ticket == 0)
			link_sockets_rejoin(sockets);
	} else if (open_ospf(&sockets->urgent, true) && open_ospf(&sockets->bulk, false)) {
		sockets->open_error = 0;
		sockets->is_new = is_first_attempt;
		link_sockets_rejoin(sockets);
	} else {
		sockets->open_error = errno;
		close_socket(&sockets->urgent);
		close_socket(&sockets->bulk);
	}
}

static void provide_bfd(struct link_sockets *sockets, bool is_needed)
{
	sockets->bfd_error = 0;
	if (is_needed && sockets->bfd.in_set.fd < 0 && !open_bfd(&sockets->bfd))
		sockets->bfd_error = errno;
	if (!is_needed || sockets->bfd_error != 0)
		close_socket(&sockets->bfd);
}

static struct link_sockets *create(struct socket_hub *hub, interface_index_t index,
				   struct socket_needs needs)
{
	struct link_sockets *sockets = memory_zeroed(1, sizeof(*sockets));

	*sockets = (struct link_sockets){
		.hub = hub,
		.index = index,
		.ifindex = needs.ifindex,
		.serial = needs.serial,
		.urgent = { { -1, read_ospf }, sockets, 0 },
		.bulk = { { -1, read_ospf }, sockets, 0 },
		.bfd = { { -1, read_bfd }, sockets, 0 },
	};
	return sockets;
}

void link_sockets_provide(struct socket_hub *hub, interface_index_t index,
			  struct socket_needs needs)
{
	struct link_sockets *sockets = hub->links[index];

	if (sockets != NULL && (needs.ifindex == 0 || needs.serial != sockets->serial)) {
		close_socket(&sockets->urgent);
		close_socket(&sockets->bulk);
		close_socket(&sockets->bfd);
		free(sockets);
		sockets = hub->links[index] = NULL;
	}
	if (needs.ifindex == 0)
		return;
	if (sockets == NULL)
		hub->links[index] = create(hub, index, needs);
	provide_ospf(hub->links[index], sockets == NULL);
	provide_bfd(hub->links[index], needs.has_bfd);
}

/* MSG_DONTROUTE keeps it from any gateway, and Linux takes the next hop to be on the link. */
static bool send_piece(int fd, ipv4_t next_hop, const struct iphdr *header, const uint8_t *data)
{
	struct sockaddr_in to = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(next_hop) };
	struct iovec parts[] = { { (void *)header, sizeof(*header) },
				 { (void *)data, ntohs(header->tot_len) - sizeof(*header) } };
	const struct msghdr message = { .msg_name = &to,
					.msg_namelen = sizeof(to),
					.msg_iov = parts,
					.msg_iovlen = COUNT_OF(parts) };

	return sendmsg(fd, &message, MSG_DONTROUTE) >= 0;
}

/* All OSPF packets leave by one socket, which keeps them in order. BFD does not wait for them. */
void link_sockets_send(struct link_sockets *sockets, ipv4_t next_hop, const uint8_t *header,
		       const uint8_t *payload, uint32_t mtu)
{
	struct iphdr piece;

	memcpy(&piece, header, sizeof(piece));

	const int fd =
		(piece.protocol == PROTOCOL_OSPF ? sockets->bulk : sockets->urgent).in_set.fd;
	const uint32_t total = ntohs(piece.tot_len) - sizeof(piece), room = mtu - sizeof(piece);

	/* For an ID of 0, Linux would give each fragment another. */
	if (piece.id == 0)
		piece.id = htons(0x8000);
	sockets->send_error = 0;
	for (uint32_t done = 0, size; done < total && sockets->send_error == 0; done += size) {
		const bool is_last = total - done <= room;

		size = is_last ? total - done : room & ~7U;
		piece.tot_len = htons((uint16_t)(sizeof(piece) + size));
		piece.frag_off = htons((uint16_t)(done / 8 | (is_last ? 0 : IP_MF)));
		if (send_piece(fd, next_hop, &piece, payload + done))
			sockets->unsent =
				LESSER(sockets->unsent + size + PACKET_OVERHEAD, SEND_BUFFER);
		else
			sockets->send_error = errno;
	}
	if (sockets->send_error != 0)
		sockets->hub->on_loss(sockets->hub->context, LOST_UNSENT, 1);
}

/* The kernel is asked only when enough has been sent for the answer to matter. */
bool link_sockets_are_congested(struct link_sockets *sockets)
{
	int waiting = 0;

	if (sockets->unsent <= CONGESTED_BYTES)
		return false;
	ioctl(sockets->bulk.in_set.fd, SIOCOUTQ, &waiting);
	sockets->unsent = (uint32_t)waiting;
	return sockets->unsent > CONGESTED_BYTES;
}

bool socket_hub_is_permitted(void)
{
	const int probe = socket(AF_INET, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_RAW);

	return (probe >= 0 && close(probe) == 0) ||
	       log_failure("kernel interfaces need a raw socket: %s; run as root, or with "
			   "CAP_NET_RAW and CAP_NET_ADMIN",
			   strerror(errno));
}

bool socket_hub_open(struct socket_hub *hub)
{
	struct rlimit files;

	if (!socket_hub_is_permitted())
		return false;
	/* The usual soft limit is less than three sockets for each interface. */
	if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
		files.rlim_cur =
			GREATER(files.rlim_cur, LESSER(files.rlim_max, 8UL * MAX_INTERFACES));
		setrlimit(RLIMIT_NOFILE, &files);
	}
	hub->is_open = socket_set_open(&hub->urgent) && socket_set_open(&hub->bulk) &&
		       memberships_start(&hub->memberships);
	return hub->is_open || log_failure("cannot serve kernel interfaces: %s", strerror(errno));
}

static void take_joins(struct socket_hub *hub)
{
	for (struct membership result; memberships_next(&hub->memberships, &result);) {
		struct link_sockets *sockets = hub->links[result.owner];

		hub->joining_count--;
		if (sockets == NULL || sockets->ticket != result.ticket)
			continue;
		sockets->ticket = 0;
		sockets->is_new = false;
		sockets->join_error = result.error;
		hub->on_ready(hub->context, sockets->index);
	}
}

void socket_hub_await_joins(struct socket_hub *hub)
{
	while (hub->joining_count > 0) {
		poll(&(struct pollfd){ .fd = hub->memberships.done_fd, .events = POLLIN }, 1, -1);
		take_joins(hub);
	}
}

enum {
	WAIT_JOINS,
	WAIT_URGENT,
	WAIT_BULK,
};

static uint64_t prepare(void *context, struct loop *loop)
{
	const struct socket_hub *hub = context;

	loop_watch(loop, hub->is_open ? hub->memberships.done_fd : -1, POLLIN);
	loop_watch(loop, hub->is_open ? hub->urgent.fd : -1, POLLIN);
	loop_watch(loop, hub->is_open ? hub->bulk.fd : -1, POLLIN);
	return NEVER;
}

static void run(void *context, const struct pollfd *waits)
{
	struct socket_hub *hub = context;

	if (waits[WAIT_JOINS].revents != 0)
		take_joins(hub);
	if (waits[WAIT_URGENT].revents != 0)
		socket_set_serve(&hub->urgent);
	if (waits[WAIT_BULK].revents != 0)
		socket_set_serve(&hub->bulk);
}

/* Packets go before timers, so that a Hello that has arrived keeps its sender alive. */
struct loop_task socket_hub_task(struct socket_hub *hub)
{
	return (struct loop_task){
		.context = hub, .prepare = prepare, .run = run, .precedes_timers = true
	};
}
