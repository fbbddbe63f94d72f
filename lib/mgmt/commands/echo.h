/* What ping and traceroute share. */
#pragma once

#include "ip/ping.h"
#include "linux/icmp_socket.h"
#include "mgmt/reply.h"

/* Long enough for ARP to give up and say so. */
#define ECHO_TIMEOUT_US 3500000

/* With any kernel interface an answer may come in there, so then the requests go through Linux. */
struct echo {
	struct ping ping;
	struct icmp_socket socket;
};

/* These two reply with an error if they fail. The first sets the destination and the source. */
bool echo_read_addresses(struct reply *reply, struct ping *ping);
bool echo_begin(struct reply *reply, struct echo *echo);
void echo_send(const struct reply *reply, struct echo *echo, uint16_t sequence);
void echo_end(const struct reply *reply, struct echo *echo);

/* In a few words. */
const char *echo_result(struct ping_answer answer);
