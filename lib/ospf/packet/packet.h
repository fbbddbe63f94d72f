/*
 * OSPF's five packets (RFC 2328 4.3), as any version gives them to the core. They travel directly
 * in IP, as protocol 89. Hellos find neighbours. Database Descriptions (DD) and requests bring two
 * databases into line. Updates carry LSAs, and acknowledgements confirm them.
 */
#pragma once

#include "base/bytes.h"
#include "ospf/drops.h"
#include "ospf/lsdb/lsa.h"

#define REQUEST_SIZE 12
#define UPDATE_SIZE 4 /* the count of its LSAs */

enum packet_type {
	PACKET_HELLO = 1,
	PACKET_DESCRIPTION = 2,
	PACKET_REQUEST = 3,
	PACKET_UPDATE = 4,
	PACKET_ACK = 5,
};

struct packet {
	const uint8_t *bytes;
	uint32_t length;	 /* as the header gives it */
	uint32_t trailer_length; /* what follows: a digest, an LLS block */
	enum packet_type type;
	router_id_t router_id;
	area_id_t area_id;
	uint32_t auth_type;
	uint32_t key_id, auth_sequence; /* with cryptographic authentication */
	/* The list that ends every type: neighbours, LSA headers, requests or LSAs. */
	const uint8_t *items;
	uint32_t item_count;
};

struct hello {
	uint32_t mask;
	uint32_t hello_interval;
	uint32_t dead_interval;
	uint8_t options;
	uint8_t priority;
	ipv4_t dr;
	ipv4_t bdr;
};

static inline bool hello_lists(const struct packet *packet, router_id_t router_id)
{
	for (size_t i = 0; i < packet->item_count; i++)
		if (get32(packet->items + i * 4) == router_id)
			return true;
	return false;
}

#define DD_MASTER 0x01
#define DD_MORE 0x02
#define DD_INIT 0x04

struct description {
	uint32_t mtu;
	uint8_t options;
	uint8_t flags;
	uint32_t sequence;
};
