/* Passwords, and keys with their lifetimes (RFC 2328 appendix D, RFC 5709). */
#pragma once

#include <openssl/types.h>

#include "ospf/packet/packet.h"
#include "ospf/params.h"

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

struct key {
	const struct key_params *params;
	uint32_t digest_size;
	EVP_MD_CTX *md5;
	EVP_MAC_CTX *hmac;
	EVP_MAC_CTX *plain_hmac; /* NULL unless the forms differ */
};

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

struct key *sending_key(const struct auth *auth, int64_t wall_time);
/* NULL if no key with this ID is valid now. */
struct key *accepting_key(const struct auth *auth, uint32_t id, int64_t wall_time);
/* Returns false if libcrypto fails. */
bool key_digest(struct key *key, enum hmac_form form, const uint8_t *bytes, uint32_t length,
		uint8_t *digest);

bool auth_sends_in_two_forms(const struct auth *auth, int64_t wall_time);
uint32_t auth_sending_key_id(const struct auth *auth, int64_t wall_time);
/* Whether sending goes on with a key outside its lifetime, for want of another. */
bool auth_is_out_of_keys(const struct auth *auth, int64_t wall_time);

const char *auth_type_name(uint32_t type);
