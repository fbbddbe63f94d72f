/*
 * All that differs between the versions of OSPF. The core reaches packet formats, LS type numbers
 * and LSA bodies only through this table, and never from inside SPF.
 */
#pragma once

#include "base/bitmap.h"
#include "ospf/database.h"
#include "ospf/lsdb/lsdb.h"
#include "ospf/packet/keys.h"

/* A walk over the links of a router- or network-LSA. It begins with only `lsa` set. */
struct link_walk {
	const struct lsa *lsa; /* NULL has none */
	uint32_t taken, offset;
	struct vertex_link link;
};

/* Names one of our summaries or externals, whatever its Link State ID. */
struct prefix_lsa {
	uint16_t scope;
	enum lsa_kind kind;
	struct prefix prefix;
};

struct version {
	/* Packets. Parsing checks every length and count, so that the readers need not. */
	uint32_t ip_header_size, header_size, hello_size, description_size;
	ipv4_t all_spf_routers, all_d_routers;
	enum ospf_drop (*parse)(const uint8_t *bytes, uint32_t length, struct packet *packet);
	enum ospf_drop (*verify)(struct auth *auth, const struct packet *packet, int64_t wall_time,
				 enum hmac_form *form);
	struct hello (*read_hello)(const struct packet *packet);
	struct description (*read_description)(const struct packet *packet);
	struct lsa_header (*read_request)(const struct packet *packet, uint32_t index);
	void (*write_header)(uint8_t *bytes, enum packet_type type, uint32_t length,
			     router_id_t router_id, area_id_t area_id);
	void (*write_hello)(uint8_t *body, const struct hello *hello);
	void (*write_description)(uint8_t *body, const struct description *description);
	void (*write_request)(uint8_t *at, const struct lsa_header *header);
	uint32_t (*seal)(struct auth *auth, uint8_t *bytes, uint32_t length, struct seal seal);

	/* What LSAs are called. */
	struct {
		uint16_t number;
		const char *name;
	} types[KIND_COUNT];
	ls_id_t router_info_id, grace_id;

	/* Reading LSAs. Only a well-formed one is stored. What comes in millions is read in place.
	 */
	void (*read_lsa_header)(const uint8_t *at, struct lsa_header *header);
	bool (*is_well_formed)(const struct lsa_header *header, const uint8_t *body);
	uint8_t (*read_router_flags)(const struct lsa *lsa);
	bool (*next_link)(struct link_walk *walk);
	void (*read_route)(const struct lsa *lsa, struct lsa_route *route);
	bool (*read_hostname)(const struct lsa *lsa, char hostname[HOSTNAME_SIZE]);
	bool (*read_grace)(const struct lsa *lsa, struct grace *grace); /* false for another LSA */
	void (*describe)(const struct lsa_header *header, const uint8_t *body,
			 const struct ospf_fields *fields);

	/* Writing them. A body has room for the largest LSA; each returns the size it used. */
	uint32_t most_router_links;
	void (*write_lsa_header)(uint8_t *at, const struct lsa_header *header);
	uint32_t (*write_router)(uint8_t *body, uint8_t flags, const struct vertex_link *links,
				 uint32_t count);
	uint32_t (*write_network)(uint8_t *body, struct prefix subnet, const router_id_t *routers,
				  uint32_t count);
	uint32_t (*write_route)(uint8_t *body, enum lsa_kind kind, const struct lsa_route *route,
				uint8_t *options);
	uint32_t (*write_router_info)(uint8_t *body, const char *hostname);
	uint32_t (*write_grace)(uint8_t *body, struct grace grace);

	/*
	 * The Link State IDs of our summaries and externals. Assigning fails if none is free, and
	 * finding if the LSA is not originated. Recalling is for an LSA from before a restart.
	 */
	bool (*assign_id)(struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id);
	bool (*find_id)(const struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id);
	void (*release_id)(struct ospf *ospf, struct prefix_lsa lsa);
	void (*release_ids)(struct ospf *ospf, const struct bitmap *scopes);
	void (*recall_id)(struct ospf *ospf, const struct lsa *old);
};
