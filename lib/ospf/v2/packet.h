/*
 * The formats of the five packet types (RFC 2328 A.3). Each has a header with its type, length,
 * sender, area and authentication, and ends with a list. Structures are in host byte order.
 */
#pragma once

#include "ospf/packet/packet.h"
#include "ospf/v2/lsa.h"

#define ALL_SPF_ROUTERS 0xe0000005U
#define ALL_D_ROUTERS 0xe0000006U

#define PACKET_HEADER_SIZE 24
/* In the header. */
#define PACKET_CHECKSUM_AT 12
#define AUTH_TYPE_AT 14
#define AUTH_FIELD_AT 16
#define KEY_ID_AT 18
#define DIGEST_SIZE_AT 19
#define AUTH_SEQUENCE_AT 20

#define HELLO_SIZE 20
#define DESCRIPTION_SIZE 8

/* Checks every length and count, so that the readers need not. */
enum ospf_drop packet_parse(const uint8_t *bytes, uint32_t length, struct packet *packet);

/* Leaves the checksum and the authentication fields zero. */
void packet_header_write(uint8_t *bytes, enum packet_type type, uint32_t length,
			 router_id_t router_id, area_id_t area_id);

struct hello hello_read(const struct packet *packet);
void hello_write(uint8_t *body, const struct hello *hello);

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
