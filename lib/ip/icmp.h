/* ICMP (RFC 792, RFC 1812 4.3): echo replies and errors. */
#pragma once

#include "ip/stack.h"

#define ECHO_REPLY 0
#define ECHO_REQUEST 8

#define ICMP_ERROR(type, code) ((type) << 8 | (code))

enum icmp_error {
	ERROR_NETWORK = ICMP_ERROR(3, 0),
	ERROR_HOST = ICMP_ERROR(3, 1),
	ERROR_PROTOCOL = ICMP_ERROR(3, 2),
	ERROR_PORT = ICMP_ERROR(3, 3),
	ERROR_TOO_BIG = ICMP_ERROR(3, 4), /* detail: the MTU */
	ERROR_SOURCE_ROUTE = ICMP_ERROR(3, 5),
	ERROR_PROHIBITED = ICMP_ERROR(3, 13),
	ERROR_TTL = ICMP_ERROR(11, 0),
	ERROR_REASSEMBLY = ICMP_ERROR(11, 1),
	ERROR_PARAMETER = ICMP_ERROR(12, 0), /* detail: the wrong byte's offset */
};

void icmp_seal(uint8_t *icmp, uint32_t length);

/* Tells the packet's sender, unless the rules or the rate limit forbid it. */
void icmp_send_error(struct ip_stack *stack, const uint8_t *ip, enum icmp_error error,
		     uint32_t detail);

/* A whole packet to one of our addresses, which becomes the reply. */
void icmp_receive(struct ip_stack *stack, uint8_t *ip);
