/* Echo requests that the router sends itself, and what comes back for them. */
#pragma once

#include "ip/stack.h"

#define MAX_PING_SIZE 65507

struct ping_answer {
	uint16_t sequence;
	uint32_t from;
	uint8_t type, code, ttl; /* type 0 is the reply; any other an error */
	uint32_t mtu;
};

struct ping {
	/* Set by the caller. A source of 0 is the outgoing interface's address. */
	ipv4_t destination, source;
	uint32_t size; /* of the data after the ICMP header */
	uint8_t ttl;
	bool may_not_fragment;
	/* May be called from within ping_send(). */
	void (*on_answer)(struct ping *ping, struct ping_answer answer);

	uint16_t id;
};

void ping_begin(struct ip_stack *stack, struct ping *ping);
void ping_send(struct ip_stack *stack, struct ping *ping, uint16_t sequence);
void ping_end(struct ip_stack *stack, struct ping *ping);

/* For sound ICMP to one of our addresses. Returns whether it answers one of our requests. */
bool ping_claim(const struct ip_stack *stack, const uint8_t *ip);

/* For requests that go another way than through the stack. The caller sets `id`. */
void ping_write_request(const struct ping *ping, uint16_t sequence, uint8_t *icmp);
bool ping_take_answer(struct ping *ping, const uint8_t *ip);
