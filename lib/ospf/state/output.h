/* Building and sending packets (RFC 2328 8.1). One is built at a time. */
#pragma once

#include "ospf/state/instance.h"

/* Packets that one sender may emit before other work gets its turn. */
#define PACKETS_PER_SLICE 64

struct output {
	struct interface *interface;
	enum packet_type type;
	ipv4_t destination;
	uint32_t length;
	uint32_t limit; /* the length that still fits the MTU */
	uint32_t item_count;
	uint32_t packets_sent;
};

struct output output_begin(struct interface *interface, enum packet_type type, ipv4_t destination);

static inline bool output_fits(const struct output *output, uint32_t size)
{
	return output->length + size <= output->limit;
}

/* Room for the next `size` bytes, whether or not they fit the MTU. */
static inline uint8_t *output_extend(struct output *output, uint32_t size)
{
	output->length += size;
	return output->interface->ospf->packet_buffer + output->length - size;
}

/* Sends the packet, and begins another of the same kind. */
void output_send(struct output *output);

/* For updates and acknowledgements, which go on in further packets; finish with output_flush(). */
void output_add_lsa(struct output *output, const struct lsa *lsa);
void output_add_ack(struct output *output, const struct lsa_header *header);
void output_flush(struct output *output);

/* Whether this LSA would begin a packet too many for one turn. */
static inline bool output_ends_slice(const struct output *output, const struct lsa *lsa)
{
	return output->packets_sent >= PACKETS_PER_SLICE &&
	       !output_fits(output, lsa->header.length);
}

bool output_is_congested(const struct interface *interface);

/* Where packets for one neighbour go. */
ipv4_t output_direct_address(const struct neighbor *neighbor);

/* Where updates and delayed acknowledgements go on a broadcast network. */
ipv4_t output_flooding_address(const struct interface *interface);
