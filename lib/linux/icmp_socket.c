#include "linux/icmp_socket.h"

#include <netinet/ip_icmp.h>
#include <unistd.h>

#include "base/checksum.h"
#include "base/memory.h"

#define BUFFER_BYTES (1 << 20)

static bool read_packet(struct set_socket *in_set)
{
	struct icmp_socket *socket = OWNER_OF(in_set, struct icmp_socket, in_set);
	uint8_t ip[UINT16_MAX];
	const ssize_t size = recv(in_set->fd, ip, sizeof(ip), 0);

	if (size <= 0)
		return false;

	const ssize_t header = (ip[0] & 0x0f) * 4L;

	if (size >= header + ICMP_MINLEN && checksum_of(ip + header, (size_t)(size - header)) == 0)
		socket->on_packet(socket, ip);
	return true;
}

static struct sockaddr_in endpoint_of(ipv4_t address)
{
	return (struct sockaddr_in){ .sin_family = AF_INET, .sin_addr.s_addr = htonl(address) };
}

bool icmp_socket_open(struct icmp_socket *ours, const struct socket_set *set, ipv4_t source,
		      bool may_not_fragment)
{
	const int fd = socket(AF_INET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMP);
	/* Neither heeds what Linux has learned of the path, so each request tries it anew. */
	const int discovery = may_not_fragment ? IP_PMTUDISC_PROBE : IP_PMTUDISC_OMIT;
	const struct sockaddr_in from = endpoint_of(source);

	if (fd < 0)
		return false;
	ours->set = set;
	ours->in_set = (struct set_socket){ fd, read_packet };
	socket_set_buffer(fd, SO_RCVBUF, BUFFER_BYTES);
	socket_set_buffer(fd, SO_SNDBUF, BUFFER_BYTES);
	return setsockopt(fd, IPPROTO_IP, IP_MTU_DISCOVER, &discovery, sizeof(discovery)) == 0 &&
	       bind(fd, (const struct sockaddr *)&from, sizeof(from)) == 0 &&
	       socket_set_add(set, &ours->in_set);
}

bool icmp_socket_send(const struct icmp_socket *socket, ipv4_t destination, int ttl,
		      const uint8_t *icmp, uint32_t size)
{
	const struct sockaddr_in to = endpoint_of(destination);

	return setsockopt(socket->in_set.fd, IPPROTO_IP, IP_TTL, &ttl, sizeof(ttl)) == 0 &&
	       sendto(socket->in_set.fd, icmp, size, 0, (const struct sockaddr *)&to, sizeof(to)) >=
		       0;
}

void icmp_socket_close(struct icmp_socket *socket)
{
	if (socket->set == NULL)
		return;
	socket_set_remove(socket->set, &socket->in_set);
	close(socket->in_set.fd);
	socket->set = NULL;
}
