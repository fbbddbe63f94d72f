/* One simulated router, whose neighbours a test plays packet by packet. */
#pragma once

#include "sim/inspect.h"

#define FIRST_DD (DD_INIT | DD_MORE | DD_MASTER)
#define SEQUENCE(number) (INITIAL_SEQUENCE + (number) - 1)

/* For interfaces whose played neighbours should not need to repeat their Hellos. */
#define PATIENT "dead_interval = 200000;"

struct sent {
	uint32_t interface, destination;
	uint64_t time;
	bool is_taken;
	struct packet packet;
};

struct script {
	struct sim *sim;
	struct sim_router *router;
	VEC(struct sent *) sent;
	VEC(struct peer *) peers;
};

/* It begins with the interface's own settings, which a test may then spoil. */
struct peer {
	struct script *script;
	uint32_t interface, router_id, address, area, destination;
	struct hello hello;
	uint32_t mtu;
	uint8_t dd_options;
	struct auth auth;
	uint32_t auth_sequence;
	enum hmac_form hmac_form;
	uint32_t trailer; /* bytes to add after each packet */
};

struct test_lsa {
	struct lsa_header header;
	uint8_t bytes[1024];
};

PRINTF_LIKE(1) struct script *script_begin(const char *format, ...);
void script_end(struct script *script);
void script_wait(struct script *script, uint64_t milliseconds);

/* The oldest packet of this type that the router has sent to the peer's link and no one has taken.
 */
const struct sent *take(struct peer *peer, enum packet_type type);
const struct sent *must_take(struct peer *peer, enum packet_type type);
void forget_sent(struct script *script);

/* The last instance of an LSA in the updates not yet taken, which this takes; type 0 if none. */
struct lsa_header take_flooded(struct peer *peer, uint32_t type, const char *id);

struct peer *peer_add(struct script *script, uint32_t index, const char *router_id,
		      const char *address);

/* Each of these lets the router do what is due at once. */
void peer_send(struct peer *peer, enum packet_type type, const uint8_t *body, uint32_t size);
void peer_hello(struct peer *peer, bool lists_router);
void peer_describe(struct peer *peer, uint8_t flags, uint32_t sequence,
		   const struct lsa_header *header);
void peer_request(struct peer *peer, struct lsa_header header);
void peer_update(struct peer *peer, struct test_lsa lsa);
void peer_ack(struct peer *peer, struct lsa_header header);

/* Becomes Full, with an empty database. As master it counts from 100. */
void peer_connect(struct peer *peer);
/* Waits, acknowledging all updates to all peers, and then forgets what was sent. */
void script_settle(struct script *script, uint64_t milliseconds);

struct test_lsa make_lsa(uint8_t type, const char *id, const char *origin, int32_t sequence,
			 const uint8_t *body, uint32_t size);
/* `links` is written as links_text() gives it. */
struct test_lsa make_router_lsa(const char *id, int32_t sequence, uint8_t flags, const char *links);
/* `routers` are IDs with spaces between. The mask is /24. */
struct test_lsa make_network_lsa(const char *id, const char *origin, int32_t sequence,
				 const char *routers);
struct test_lsa make_prefix_lsa(uint8_t type, const char *prefix, const char *origin,
				int32_t sequence, struct prefix_body body);
struct test_lsa with_age(struct test_lsa lsa, uint16_t age);
