/* The formats of the five packet types (RFC 2328 A.3). Structures are in host byte order. */
#pragma once

#include "ospf/drops.h"
#include "ospf/wire/lsa.h"

#define ALL_SPF_ROUTERS 0xe0000005U
#define ALL_D_ROUTERS 0xe0000006U

#define PACKET_HEADER_SIZE 24
#define HELLO_SIZE 20
#define DESCRIPTION_SIZE 8
#define REQUEST_SIZE 12
#define UPDATE_SIZE 4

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
	uint32_t router_id;
	uint32_t area_id;
	/* The list that ends every type: neighbours, LSA headers, requests or LSAs. */
	const uint8_t *items;
	uint32_t item_count;
};

/* Checks every length and count, so that the readers need not. */
enum ospf_drop packet_parse(const uint8_t *bytes, uint32_t length, struct packet *packet);

/* Leaves the checksum and the authentication fields zero. */
void packet_header_write(uint8_t *bytes, enum packet_type type, uint32_t length, uint32_t router_id,
			 uint32_t area_id);

struct hello {
	uint32_t mask;
	uint32_t hello_interval;
	uint32_t dead_interval;
	uint8_t options;
	uint8_t priority;
	uint32_t dr;
	uint32_t bdr;
};

struct hello hello_read(const struct packet *packet);
void hello_write(uint8_t *body, const struct hello *hello);
bool hello_lists(const struct packet *packet, uint32_t router_id);

#define DD_MASTER 0x01
#define DD_MORE 0x02
#define DD_INIT 0x04

struct description {
	uint32_t mtu;
	uint8_t options;
	uint8_t flags;
	uint32_t sequence;
};

struct description description_read(const struct packet *packet);
void description_write(uint8_t *body, const struct description *description);

/* In a Database Description or an acknowledgement. */
static inline struct lsa_header packet_lsa_header(const struct packet *packet, uint32_t index)
{
	return lsa_header_read(packet->items + (size_t)index * LSA_HEADER_SIZE);
}

/* A request fills in only the type, the ID and the router. A type past 255 reads as 0. */
struct lsa_header request_read(const struct packet *packet, uint32_t index);
void request_write(uint8_t *at, const struct lsa_header *header);
