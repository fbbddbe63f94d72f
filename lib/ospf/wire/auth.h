/* Checksums, passwords and digests (RFC 2328 appendix D, RFC 5709). */
#pragma once

#include "base/vec.h"
#include "ospf/wire/packet.h"

#define PASSWORD_SIZE 8
#define MD5_SECRET_SIZE 16
#define MAX_DIGEST_SIZE 64

enum auth_type {
	AUTH_NULL = 0,
	AUTH_PASSWORD = 1,
	AUTH_CRYPTOGRAPHIC = 2,
};

enum key_algorithm {
	KEY_MD5,
	KEY_HMAC_SHA1,
	KEY_HMAC_SHA256,
	KEY_HMAC_SHA384,
	KEY_HMAC_SHA512,
};

struct key_params {
	uint32_t id;
	enum key_algorithm algorithm;
	char *secret;
	/* Seconds since 1970; 0 sets no bound. */
	int64_t send_from, send_until, accept_from, accept_until;
};

struct auth_params {
	char *password;
	VEC(struct key_params) keys;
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
/* For keys that are known to be usable. One that stays keeps what it has learned of its peers. */
void auth_replace(struct auth *auth, const struct auth_params *params);
void auth_free(struct auth *auth);

/* Completes a packet, and returns its length with the digest, which needs room after it. */
uint32_t auth_seal(struct auth *auth, uint8_t *bytes, uint32_t length, uint32_t sequence,
		   int64_t wall_time);

/* D.5, but for the replay test, which needs the neighbour. */
enum ospf_drop auth_verify(struct auth *auth, const struct packet *packet, int64_t wall_time);

uint32_t auth_sending_key_id(const struct auth *auth, int64_t wall_time);
/* Whether sending goes on with a key outside its lifetime, for want of another. */
bool auth_is_out_of_keys(const struct auth *auth, int64_t wall_time);

const char *auth_type_name(uint32_t type);
uint32_t packet_auth_type(const struct packet *packet);
uint32_t packet_key_id(const struct packet *packet);
uint32_t packet_auth_sequence(const struct packet *packet);
