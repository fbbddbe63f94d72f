/*
 * The formats of LSAs (RFC 2328 A.4): a header of 20 bytes, and a body that depends on the LS type.
 * Structures are in host byte order.
 */
#pragma once

#include <stdbool.h>

#include "base/bytes.h"
#include "ospf/lsdb/lsa.h"

enum lsa_type {
	LSA_ROUTER = 1,
	LSA_NETWORK = 2,
	LSA_SUMMARY = 3,
	LSA_ASBR_SUMMARY = 4,
	LSA_EXTERNAL = 5,
	LSA_NSSA = 7,
	LSA_OPAQUE_LINK = 9,
	LSA_OPAQUE_AREA = 10,
	LSA_OPAQUE_AS = 11,
};

/* In a type 7 LSA (RFC 3101 appendix A). */
#define OPTION_PROPAGATE 0x08

static inline enum lsa_kind lsa_kind_of(uint32_t type)
{
	static const uint8_t kinds[] = {
		[LSA_ROUTER] = KIND_ROUTER,	      [LSA_NETWORK] = KIND_NETWORK,
		[LSA_SUMMARY] = KIND_SUMMARY,	      [LSA_ASBR_SUMMARY] = KIND_ASBR_SUMMARY,
		[LSA_EXTERNAL] = KIND_EXTERNAL,	      [LSA_NSSA] = KIND_NSSA,
		[LSA_OPAQUE_LINK] = KIND_OPAQUE_LINK, [LSA_OPAQUE_AREA] = KIND_OPAQUE_AREA,
		[LSA_OPAQUE_AS] = KIND_OPAQUE_AS,
	};

	return type < sizeof(kinds) ? kinds[type] : KIND_NONE;
}

static inline struct lsa_header lsa_header_read(const uint8_t *at)
{
	/* The top bit is DoNotAge (RFC 1793), which we do not offer to honour. */
	uint16_t age = get16(at) & 0x7fff;

	return (struct lsa_header){
		.age = age < MAX_AGE ? age : MAX_AGE,
		.options = at[2],
		.type = at[3],
		.kind = lsa_kind_of(at[3]),
		.id = get32(at + 4),
		.adv_router = get32(at + 8),
		.sequence = (int32_t)get32(at + 12),
		.checksum = get16(at + 16),
		.length = get16(at + 18),
	};
}

static inline void lsa_header_write(uint8_t *at, const struct lsa_header *header)
{
	put16(at, header->age);
	at[2] = header->options;
	at[3] = (uint8_t)header->type;
	put32(at + 4, header->id);
	put32(at + 8, header->adv_router);
	put32(at + 12, (uint32_t)header->sequence);
	put16(at + 16, header->checksum);
	put16(at + 18, header->length);
}

/* Whether the readers below may be used on the body. */
bool lsa_is_well_formed(const struct lsa_header *header, const uint8_t *body);

/* Router-LSAs (A.4.2; RFC 3101 appendix B for the translator's bit). */
#define ROUTER_BODY_SIZE 4
#define ROUTER_LINK_SIZE 12

enum link_type {
	LINK_POINT_TO_POINT = 1,
	LINK_TRANSIT = 2,
	LINK_STUB = 3,
	LINK_VIRTUAL = 4,
};

struct router_link {
	uint32_t type;
	uint32_t id;
	uint32_t data;
	uint32_t metric;
};

struct link_reader {
	const uint8_t *at;
	uint32_t left;
};

static inline struct link_reader router_links(const uint8_t *body)
{
	return (struct link_reader){ body + ROUTER_BODY_SIZE, get16(body + 2) };
}

bool router_link_next(struct link_reader *reader, struct router_link *link);
void router_body_write(uint8_t *body, uint8_t flags, uint32_t link_count);
void router_link_write(uint8_t *body, uint32_t index, const struct router_link *link);

/* Network-LSAs (A.4.3): a mask, then router IDs. */
static inline uint32_t network_router_count(const struct lsa_header *header)
{
	return (header->length - LSA_HEADER_SIZE - 4U) / 4;
}

static inline router_id_t network_router(const uint8_t *body, uint32_t index)
{
	return get32(body + 4 + (size_t)index * 4);
}

/* Summary-LSAs (A.4.4) and external LSAs (A.4.5), which begin alike. */
#define SUMMARY_BODY_SIZE 8
#define EXTERNAL_BODY_SIZE 16

struct prefix_body {
	uint32_t mask;
	uint32_t metric;
	bool type2;	/* this and the rest: externals only */
	ipv4_t forward; /* the forwarding address */
	uint32_t tag;
};

#define EXTERNAL_TYPE2 0x80000000U

static inline bool lsa_type_is_external(uint8_t type)
{
	return type == LSA_EXTERNAL || type == LSA_NSSA;
}

static inline struct prefix_body prefix_body_read(uint8_t type, const uint8_t *body)
{
	struct prefix_body fields = { .mask = get32(body),
				      .metric = get32(body + 4) & LS_INFINITY };

	if (lsa_type_is_external(type)) {
		fields.type2 = get32(body + 4) & EXTERNAL_TYPE2;
		fields.forward = get32(body + 8);
		fields.tag = get32(body + 12);
	}
	return fields;
}

/* Returns the body's size. */
uint32_t prefix_body_write(uint8_t type, uint8_t *body, const struct prefix_body *fields);
