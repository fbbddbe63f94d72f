/*
 * A link state advertisement (RFC 2328 12) is one router's statement about a piece of the network.
 * Its type, its Link State ID and its advertising router name it. Only that router changes it, by
 * originating a new instance. The sequence number, checksum and age tell which of two instances is
 * newer. One whose age is MaxAge is being withdrawn, or flushed.
 *
 * Each version of OSPF numbers the types and lays out the bodies in its own way. So an LSA is given
 * a kind as it enters, and its body is read into the structures below; see state/version.h.
 */
#pragma once

#include "ospf/params.h"

/* Appendix B. Ages are in seconds. */
#define MAX_AGE 3600
#define CHECK_AGE 300
#define MAX_AGE_DIFF 900
#define MAX_LINK_METRIC 0xffffU /* RFC 6987 3 */
#define INITIAL_SEQUENCE (INT32_MIN + 1)
#define MAX_SEQUENCE INT32_MAX

#define LSA_HEADER_SIZE 20
/* The most that an IP datagram holds besides an update's headers and the longest digest. */
#define LSA_MAX_SIZE 65420

enum lsa_kind {
	KIND_NONE,
	KIND_ROUTER,	   /* a router's links in one area */
	KIND_NETWORK,	   /* the routers on a LAN, by its DR */
	KIND_SUMMARY,	   /* a prefix in another area, by an ABR */
	KIND_ASBR_SUMMARY, /* an ASBR in another area, by an ABR */
	KIND_EXTERNAL,	   /* a prefix outside OSPF, by an ASBR */
	KIND_NSSA,	   /* the same, inside a not-so-stubby area (RFC 3101) */
	KIND_OPAQUE_LINK,  /* these three carry other information (RFC 5250) */
	KIND_OPAQUE_AREA,
	KIND_OPAQUE_AS,
	KIND_COUNT,
};

/* The area's graph, on which every route depends. */
static inline bool kind_is_topology(enum lsa_kind kind)
{
	return kind == KIND_ROUTER || kind == KIND_NETWORK;
}

static inline bool kind_is_summary(enum lsa_kind kind)
{
	return kind == KIND_SUMMARY || kind == KIND_ASBR_SUMMARY;
}

/* What the routes inside the AS rest on. */
static inline bool kind_is_internal(enum lsa_kind kind)
{
	return kind_is_topology(kind) || kind_is_summary(kind);
}

static inline bool kind_is_external(enum lsa_kind kind)
{
	return kind == KIND_EXTERNAL || kind == KIND_NSSA;
}

static inline bool kind_is_opaque(enum lsa_kind kind)
{
	return kind == KIND_OPAQUE_LINK || kind == KIND_OPAQUE_AREA || kind == KIND_OPAQUE_AS;
}

/* The Options field (A.2, RFC 3101 appendix A, RFC 5250 A.1, RFC 5613 2.1). */
#define OPTION_EXTERNAL 0x02
#define OPTION_NSSA 0x08
#define OPTION_LLS 0x10
#define OPTION_OPAQUE 0x40

/* In host byte order. */
struct lsa_header {
	uint16_t age;
	uint16_t type; /* the version's number for it, which to the core is only part of its name */
	ls_id_t id;
	router_id_t adv_router;
	int32_t sequence;
	uint16_t checksum;
	uint16_t length;
	uint8_t options;
	uint8_t kind;
};

/* 13.1: 1 if a is the newer instance, -1 if b is, 0 if they are the same. */
int lsa_compare(const struct lsa_header *a, const struct lsa_header *b);

/* What an LSA of ours is to hold. */
struct lsa_contents {
	uint8_t options;
	const uint8_t *body;
	uint32_t size;
};

/* What a router says of itself (A.4.2, RFC 3101 appendix B). */
#define ROUTER_ABR 0x01
#define ROUTER_ASBR 0x02
#define ROUTER_VIRTUAL 0x04    /* it has a working virtual link across this area */
#define ROUTER_TRANSLATOR 0x10 /* it always translates this NSSA's externals */

enum link_kind {
	LINK_TO_ROUTER,
	LINK_TO_NETWORK,	  /* a transit network, which has a network-LSA */
	LINK_TO_VIRTUAL_NEIGHBOR, /* across another area */
	LINK_TO_PREFIX,		  /* a stub network, or a transit network's own subnet */
};

/* One link of a router or of a transit network. */
struct vertex_link {
	enum link_kind kind;
	uint32_t metric;
	ls_id_t to;	       /* the far end's Vertex ID; 0 for a prefix */
	ipv4_t address;	       /* the router's own on this link, or 0 */
	uint32_t interface_id; /* stands in for that on an unnumbered link */
	struct prefix prefix;
};

/* What a summary-LSA or an external LSA says. */
struct lsa_route {
	struct prefix prefix;
	router_id_t asbr; /* in place of that, in an ASBR-summary-LSA */
	bool has_odd_mask;
	uint32_t metric;

	/* Of an external. */
	bool is_type2;	 /* the metric outweighs any cost inside the AS */
	bool propagates; /* it is to leave its NSSA */
	ipv4_t forward;	 /* where its packets go, if not to the ASBR */
	uint32_t tag;
};

/* What a restarting router asks for (RFC 3623 appendix A). */
struct grace {
	uint32_t period; /* seconds, from age 0; 0 if it is not given */
	ipv4_t address;	 /* of the restarting router on the link; likewise */
};
