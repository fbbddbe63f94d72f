/* Checksums, passwords and digests (RFC 2328 appendix D, RFC 5709). */
#pragma once

#include "ospf/params.h"
#include "ospf/wire/packet.h"

#define MAX_DIGEST_SIZE 64

enum auth_type {
	AUTH_NULL = 0,
	AUTH_PASSWORD = 1,
	AUTH_CRYPTOGRAPHIC = 2,
};

/*
 * RFC 5709 3.3 hashes a secret that is longer than the digest; plain HMAC, which BIRD uses, only
 * one that is longer than a block. A secret between the two has both forms.
 */
enum hmac_form {
	HMAC_EITHER, /* not known, or they are the same */
	HMAC_PLAIN,
	HMAC_RFC5709,
	HMAC_FORM_COUNT,
};

struct key;

struct auth {
	enum auth_type type;
	uint8_t password[PASSWORD_SIZE];
	struct key *keys;
	uint32_t key_count;
	uint32_t trailer_room; /* the longest digest among the keys */
};

/* Fails if libcrypto refuses an algorithm. `params` must outlive `auth`. */
bool auth_init(struct auth *auth, const struct auth_params *params);
void auth_free(struct auth *auth);

struct seal {
	uint32_t sequence;
	int64_t wall_time;
	enum hmac_form form;
};

/* Completes a packet, and returns its length with the digest, which needs room after it. */
uint32_t auth_seal(struct auth *auth, uint8_t *bytes, uint32_t length, struct seal seal);

/* D.5, but for the replay test, which needs the neighbour. `form` may be NULL. */
enum ospf_drop auth_verify(struct auth *auth, const struct packet *packet, int64_t wall_time,
			   enum hmac_form *form);

bool auth_sends_in_two_forms(const struct auth *auth, int64_t wall_time);
uint32_t auth_sending_key_id(const struct auth *auth, int64_t wall_time);
/* Whether sending goes on with a key outside its lifetime, for want of another. */
bool auth_is_out_of_keys(const struct auth *auth, int64_t wall_time);

const char *auth_type_name(uint32_t type);
uint32_t packet_auth_type(const struct packet *packet);
uint32_t packet_key_id(const struct packet *packet);
uint32_t packet_auth_sequence(const struct packet *packet);
