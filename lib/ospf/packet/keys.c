/*
 * Keys (RFC 2328 D.3, RFC 5709). With cryptographic authentication each packet names a key and ends
 * with a digest made with it. A key has times for sending and for accepting, so that routers can
 * change keys without losing their adjacency.
 */
#include "ospf/packet/keys.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#define APAD 0x878fe1f3U

static const struct {
	const char *name;
	uint32_t size, block_size;
} algorithms[] = {
	[KEY_MD5] = { "MD5", 16, 64 },
	[KEY_HMAC_SHA1] = { "SHA1", 20, 64 },
	[KEY_HMAC_SHA256] = { "SHA256", 32, 64 },
	[KEY_HMAC_SHA384] = { "SHA384", 48, 128 },
	[KEY_HMAC_SHA512] = { "SHA512", 64, 128 },
};

static EVP_MAC_CTX *hmac_create(const char *hash, const void *secret, size_t length)
{
	const OSSL_PARAM params[] = {
		OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, (char *)hash, 0),
		OSSL_PARAM_construct_end(),
	};
	EVP_MAC *mac = EVP_MAC_fetch(NULL, "HMAC", NULL);
	EVP_MAC_CTX *context = mac == NULL ? NULL : EVP_MAC_CTX_new(mac);

	EVP_MAC_free(mac);
	if (context != NULL && EVP_MAC_init(context, secret, length, params))
		return context;
	EVP_MAC_CTX_free(context);
	return NULL;
}

static bool key_init(struct key *key, const struct key_params *params)
{
	const char *hash = algorithms[params->algorithm].name;
	size_t length = strlen(params->secret);
	uint8_t hashed[MAX_DIGEST_SIZE];

	key->params = params;
	key->digest_size = algorithms[params->algorithm].size;
	if (params->algorithm == KEY_MD5) {
		key->md5 = EVP_MD_CTX_new();
		return key->md5 != NULL && EVP_DigestInit_ex2(key->md5, EVP_md5(), NULL);
	}
	if (length <= key->digest_size || length > algorithms[params->algorithm].block_size) {
		key->hmac = hmac_create(hash, params->secret, length);
		return key->hmac != NULL;
	}
	if (!EVP_Q_digest(NULL, hash, NULL, params->secret, length, hashed, NULL))
		return false;
	key->hmac = hmac_create(hash, hashed, key->digest_size);
	key->plain_hmac = hmac_create(hash, params->secret, length);
	OPENSSL_cleanse(hashed, sizeof(hashed));
	return key->hmac != NULL && key->plain_hmac != NULL;
}

bool auth_init(struct auth *auth, const struct auth_params *params)
{
	*auth = (struct auth){ .type = AUTH_NULL };
	if (params->password != NULL) {
		auth->type = AUTH_PASSWORD;
		memcpy(auth->password, params->password, strnlen(params->password, PASSWORD_SIZE));
	}
	if (params->keys.count == 0)
		return true;
	auth->type = AUTH_CRYPTOGRAPHIC;
	auth->key_count = params->keys.count;
	auth->keys = memory_zeroed(auth->key_count, sizeof(*auth->keys));
	for (uint32_t i = 0; i < auth->key_count; i++) {
		if (!key_init(&auth->keys[i], &params->keys.items[i]))
			return false;
		auth->trailer_room = GREATER(auth->trailer_room, auth->keys[i].digest_size);
	}
	return true;
}

void auth_free(struct auth *auth)
{
	for (uint32_t i = 0; i < auth->key_count; i++) {
		EVP_MD_CTX_free(auth->keys[i].md5);
		EVP_MAC_CTX_free(auth->keys[i].hmac);
		EVP_MAC_CTX_free(auth->keys[i].plain_hmac);
	}
	free(auth->keys);
	OPENSSL_cleanse(auth, sizeof(*auth));
}

static bool is_within(int64_t wall_time, int64_t from, int64_t until)
{
	return wall_time >= from && (until == 0 || wall_time < until);
}

static bool may_send(const struct key_params *key, int64_t wall_time)
{
	return is_within(wall_time, key->send_from, key->send_until);
}

/* Whether to send with `key` rather than with one listed before it. */
static bool is_better(const struct key_params *key, const struct key_params *earlier,
		      int64_t wall_time)
{
	if (may_send(key, wall_time) != may_send(earlier, wall_time))
		return may_send(key, wall_time);
	/* D.4.3: the one that began last. */
	if (may_send(key, wall_time))
		return key->send_from >= earlier->send_from;
	/* D.3: with none valid, keep the one that expired last, or take the next to begin. */
	if ((key->send_from > wall_time) != (earlier->send_from > wall_time))
		return key->send_from <= wall_time;
	if (key->send_from > wall_time)
		return key->send_from <= earlier->send_from;
	return key->send_until >= earlier->send_until;
}

struct key *sending_key(const struct auth *auth, int64_t wall_time)
{
	struct key *best = &auth->keys[0];

	for (uint32_t i = 1; i < auth->key_count; i++)
		if (is_better(auth->keys[i].params, best->params, wall_time))
			best = &auth->keys[i];
	return best;
}

uint32_t auth_sending_key_id(const struct auth *auth, int64_t wall_time)
{
	return sending_key(auth, wall_time)->params->id;
}

bool auth_sends_in_two_forms(const struct auth *auth, int64_t wall_time)
{
	return sending_key(auth, wall_time)->plain_hmac != NULL;
}

bool auth_is_out_of_keys(const struct auth *auth, int64_t wall_time)
{
	return auth->key_count > 0 && !may_send(sending_key(auth, wall_time)->params, wall_time);
}

struct key *accepting_key(const struct auth *auth, uint32_t id, int64_t wall_time)
{
	for (struct key *key = auth->keys; key < auth->keys + auth->key_count; key++) {
		const struct key_params *params = key->params;

		if (params->id != id)
			continue;
		if (is_within(wall_time, params->accept_from, params->accept_until) ||
		    (auth_is_out_of_keys(auth, wall_time) && key == sending_key(auth, wall_time)))
			return key;
	}
	return NULL;
}

bool key_digest(struct key *key, enum hmac_form form, const uint8_t *bytes, uint32_t length,
		uint8_t *digest)
{
	uint8_t tail[MAX_DIGEST_SIZE] = { 0 };

	if (key->md5 != NULL) {
		memcpy(tail, key->params->secret, strnlen(key->params->secret, MD5_SECRET_SIZE));
		return EVP_DigestInit_ex2(key->md5, NULL, NULL) &&
		       EVP_DigestUpdate(key->md5, bytes, length) &&
		       EVP_DigestUpdate(key->md5, tail, MD5_SECRET_SIZE) &&
		       EVP_DigestFinal_ex(key->md5, digest, NULL);
	}

	EVP_MAC_CTX *hmac =
		form == HMAC_PLAIN && key->plain_hmac != NULL ? key->plain_hmac : key->hmac;
	size_t written;

	for (uint32_t at = 0; at < key->digest_size; at += 4)
		put32(tail + at, APAD);
	return EVP_MAC_init(hmac, NULL, 0, NULL) && EVP_MAC_update(hmac, bytes, length) &&
	       EVP_MAC_update(hmac, tail, key->digest_size) &&
	       EVP_MAC_final(hmac, digest, &written, key->digest_size);
}

const char *auth_type_name(uint32_t type)
{
	static const char *const names[] = {
		[AUTH_NULL] = "none",
		[AUTH_PASSWORD] = "password",
		[AUTH_CRYPTOGRAPHIC] = "cryptographic",
	};

	return type < COUNT_OF(names) ? names[type] : "unknown";
}
