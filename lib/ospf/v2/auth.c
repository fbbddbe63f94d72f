/*
 * Authentication (RFC 2328 D.4 and D.5). Without keys, a packet has a checksum, and perhaps a
 * password in its header. With keys it has no checksum: the header names the key and holds a
 * sequence number that never falls, and a digest follows the packet.
 */
#include "ospf/v2/auth.h"

#include <openssl/crypto.h>

#include "base/checksum.h"

/* D.4.1: everything but the authentication field. */
static uint16_t packet_checksum(const uint8_t *bytes, uint32_t length)
{
	return checksum_finish(checksum_add(checksum_add(0, bytes, AUTH_FIELD_AT),
					    bytes + PACKET_HEADER_SIZE,
					    length - PACKET_HEADER_SIZE));
}

uint32_t auth_seal(struct auth *auth, uint8_t *bytes, uint32_t length, struct seal seal)
{
	put16(bytes + AUTH_TYPE_AT, auth->type);
	if (auth->type != AUTH_CRYPTOGRAPHIC) {
		put16(bytes + PACKET_CHECKSUM_AT, packet_checksum(bytes, length));
		memcpy(bytes + AUTH_FIELD_AT, auth->password, PASSWORD_SIZE);
		return length;
	}

	struct key *key = sending_key(auth, seal.wall_time);

	bytes[KEY_ID_AT] = (uint8_t)key->params->id;
	bytes[DIGEST_SIZE_AT] = (uint8_t)key->digest_size;
	put32(bytes + AUTH_SEQUENCE_AT, seal.sequence);
	if (!key_digest(key, seal.form, bytes, length, bytes + length))
		memset(bytes + length, 0, key->digest_size);
	return length + key->digest_size;
}

static bool has_digest(struct key *key, enum hmac_form form, const struct packet *packet)
{
	uint8_t digest[MAX_DIGEST_SIZE];

	return key_digest(key, form, packet->bytes, packet->length, digest) &&
	       CRYPTO_memcmp(digest, packet->bytes + packet->length, key->digest_size) == 0;
}

static enum ospf_drop verify_digest(struct auth *auth, const struct packet *packet, int64_t time,
				    enum hmac_form *form)
{
	struct key *key = accepting_key(auth, packet->key_id, time);
	enum hmac_form found;

	if (key == NULL)
		return OSPF_DROP_AUTH_KEY;
	if (packet->bytes[DIGEST_SIZE_AT] != key->digest_size ||
	    packet->trailer_length < key->digest_size)
		return OSPF_DROP_AUTH_FAILED;
	if (has_digest(key, HMAC_RFC5709, packet))
		found = key->plain_hmac != NULL ? HMAC_RFC5709 : HMAC_EITHER;
	else if (key->plain_hmac != NULL && has_digest(key, HMAC_PLAIN, packet))
		found = HMAC_PLAIN;
	else
		return OSPF_DROP_AUTH_FAILED;
	if (form != NULL)
		*form = found;
	return OSPF_ACCEPTED;
}

enum ospf_drop auth_verify(struct auth *auth, const struct packet *packet, int64_t wall_time,
			   enum hmac_form *form)
{
	uint32_t type = packet->auth_type;

	/* The checksum comes first, so that damage is not taken for a wrong setting. */
	if (type != AUTH_CRYPTOGRAPHIC && packet_checksum(packet->bytes, packet->length) != 0)
		return OSPF_DROP_CHECKSUM;
	if (type != auth->type)
		return OSPF_DROP_AUTH_TYPE;
	if (type == AUTH_CRYPTOGRAPHIC)
		return verify_digest(auth, packet, wall_time, form);
	if (type == AUTH_PASSWORD &&
	    CRYPTO_memcmp(auth->password, packet->bytes + AUTH_FIELD_AT, PASSWORD_SIZE) != 0)
		return OSPF_DROP_AUTH_FAILED;
	return OSPF_ACCEPTED;
}
