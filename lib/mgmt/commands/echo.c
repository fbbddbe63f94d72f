#include "mgmt/commands/echo.h"

#include <errno.h>

#include "base/clock.h"
#include "ip/icmp.h"
#include "mgmt/arguments.h"

static bool is_own(const struct view *view, ipv4_t address)
{
	each_interface(interface, view->config)
		if (interface_has_address(interface, address))
			return true;
	return false;
}

bool echo_read_addresses(struct reply *reply, struct ping *ping)
{
	if (!argument_address(reply, "ADDRESS", &ping->destination) ||
	    !argument_address(reply, "source", &ping->source))
		return false;
	if (!address_is_unicast(ping->destination))
		return reply_failure(reply, "%s cannot be a host's address",
				     ADDRESS_TEXT(ping->destination));
	return ping->source == 0 || is_own(reply->view, ping->source) ||
	       reply_failure(reply, "%s is not one of the router's addresses",
			     ADDRESS_TEXT(ping->source));
}

static void on_packet(struct icmp_socket *socket, const uint8_t *ip)
{
	ping_take_answer(&OWNER_OF(socket, struct echo, socket)->ping, ip);
}

bool echo_begin(struct reply *reply, struct echo *echo)
{
	const struct view *view = reply->view;

	if (!config_has_kernel_interfaces(view->config)) {
		ping_begin(view->stack, &echo->ping);
		return true;
	}
	echo->ping.id = (uint16_t)hash_mix(clock_ns());
	echo->socket.on_packet = on_packet;
	return icmp_socket_open(&echo->socket, view->sockets, echo->ping.source,
				echo->ping.may_not_fragment) ||
	       reply_failure(reply, "Linux gives no socket for ICMP: %s", strerror(errno));
}

/* A full buffer is a loss like any other. */
static void send_through_linux(struct echo *echo, uint16_t sequence)
{
	struct ping *ping = &echo->ping;
	uint8_t icmp[ICMP_SIZE + MAX_PING_SIZE];

	ping_write_request(ping, sequence, icmp);
	if (icmp_socket_send(&echo->socket, ping->destination, ping->ttl, icmp,
			     ICMP_SIZE + ping->size) ||
	    errno == EAGAIN || errno == ENOBUFS)
		return;

	enum icmp_error error = errno == EMSGSIZE ? ERROR_TOO_BIG : ERROR_NETWORK;

	if (errno == EPERM)
		error = ERROR_PROHIBITED;
	ping->on_answer(ping, (struct ping_answer){ .sequence = sequence,
						    .type = error >> 8,
						    .code = error & UINT8_MAX });
}

void echo_send(const struct reply *reply, struct echo *echo, uint16_t sequence)
{
	if (echo->socket.set != NULL)
		send_through_linux(echo, sequence);
	else
		ping_send(reply->view->stack, &echo->ping, sequence);
}

void echo_end(const struct reply *reply, struct echo *echo)
{
	icmp_socket_close(&echo->socket);
	ping_end(reply->view->stack, &echo->ping);
}

const char *echo_result(struct ping_answer answer)
{
	switch (ICMP_ERROR(answer.type, answer.code)) {
	case ICMP_ERROR(ECHO_REPLY, 0):
		return "reply";
	case ERROR_NETWORK:
		return answer.from == 0 ? "no route" : "network unreachable";
	case ERROR_HOST:
		return "host unreachable";
	case ERROR_TOO_BIG:
		return "fragmentation needed";
	case ERROR_PROHIBITED:
		return answer.from == 0 ? "refused by the firewall" : "unreachable";
	default:
		return answer.type == ERROR_TTL >> 8 ? "time exceeded" : "unreachable";
	}
}
