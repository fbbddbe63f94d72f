/* Packets that the router itself sends, and the route that any packet takes from the slow path. */
#pragma once

#include "ip/stack.h"

#define DEFAULT_TTL 64
#define TOS_INTERNETWORK_CONTROL 0xc0

/* What the workers' tables do with a destination. */
uint32_t output_action(const struct ip_stack *stack, ipv4_t destination);

/* The next hop that a worker would choose. Returns false if the action has none. */
bool output_next_hop(const struct ip_stack *stack, uint32_t action, const uint8_t *ip,
		     uint32_t flow, struct next_hop *hop);

struct ip_fields {
	ipv4_t source, destination;
	uint8_t protocol, tos, ttl;
};

/* Writes a header without options, for `size` bytes after it. */
void output_header(struct ip_stack *stack, uint8_t *ip, const struct ip_fields *fields,
		   uint32_t size);

/* Sends a payload on a chosen link. `hop.via` may be a multicast group. */
void output_on_link(struct ip_stack *stack, struct next_hop hop, const struct ip_fields *fields,
		    const uint8_t *payload, uint32_t size);

/* Our address towards a destination, or 0 if there is no route. */
uint32_t output_source(const struct ip_stack *stack, ipv4_t destination);

/* Sends ICMP by the routing table. A source of 0 becomes the outgoing interface's address. */
void output_routed(struct ip_stack *stack, uint8_t *ip);
