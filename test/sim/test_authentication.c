/* Passwords, keys and sequence numbers (RFC 2328 appendix D, RFC 5709). */
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include "sim/script.h"
#include "sim/shorthand.h"

#define KEY(id, more) "{ id = " #id "; secret = \"secret " #id "\"; " more " }"

static struct peer *begin(const char *keys)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, "keys = (%s);"), ""), keys);

	return peer_add(script, 0, "2.2.2.2", "10.0.1.2");
}

TEST(digests_are_those_of_the_rfcs)
{
	static const char *const names[][2] = { { "md5", "MD5" },
						{ "hmac-sha-1", "SHA1" },
						{ "hmac-sha-256", "SHA256" },
						{ "hmac-sha-384", "SHA384" },
						{ "hmac-sha-512", "SHA512" } };

	for (size_t i = 0; i < COUNT_OF(names); i++) {
		/* Longer than a SHA-1 digest, so that key is hashed first. */
		const char *secret = i == 0 ? "short" : "twenty-five characters...";
		const EVP_MD *hash = EVP_get_digestbyname(names[i][1]);
		size_t size = (size_t)EVP_MD_get_size(hash);
		uint8_t input[256] = { 0 }, key[64] = { 0 }, digest[64];
		char keys[128];

		snprintf(keys, sizeof(keys), "{ id = 9; algorithm = \"%s\"; secret = \"%s\"; }",
			 names[i][0], secret);

		struct peer *peer = begin(keys);
		const struct packet *hello = &must_take(peer, PACKET_HELLO)->packet;

		CHECK_EQUAL(hello->trailer_length, size);
		CHECK_EQUAL(hello->bytes[19], size);
		CHECK_EQUAL(hello->key_id, 9);
		CHECK_EQUAL(get16(hello->bytes + 12), 0);
		memcpy(input, hello->bytes, hello->length);
		if (strlen(secret) > size)
			EVP_Digest(secret, strlen(secret), key, NULL, hash, NULL);
		else
			snprintf((char *)key, sizeof(key), "%s", secret);
		for (size_t at = 0; at < size; at += 4)
			put32(input + hello->length + at, i == 0 ? get32(key + at) : 0x878fe1f3);
		if (i == 0)
			EVP_Digest(input, hello->length + size, digest, NULL, hash, NULL);
		else
			HMAC(hash, key, (int)size, input, hello->length + size, digest, NULL);
		CHECK(memcmp(digest, hello->bytes + hello->length, size) == 0);
		script_end(peer->script);
	}
}

TEST(no_changed_bit_and_no_cut_passes_a_digest)
{
	struct peer *peer = begin(KEY(1, ""));
	const struct packet *hello = &must_take(peer, PACKET_HELLO)->packet;
	uint32_t length = hello->length + hello->trailer_length;
	uint8_t bytes[128];
	struct packet packet;

	CHECK_EQUAL(auth_verify(&peer->auth, hello, 0, NULL), OSPF_ACCEPTED);
	for (uint32_t bit = 0; bit < length * 8; bit++) {
		memcpy(bytes, hello->bytes, length);
		CHECK(packet_parse(bytes, bit / 8, &packet) != OSPF_ACCEPTED ||
		      auth_verify(&peer->auth, &packet, 0, NULL) != OSPF_ACCEPTED);
		bytes[bit / 8] ^= 1 << bit % 8;
		CHECK(packet_parse(bytes, length, &packet) != OSPF_ACCEPTED ||
		      auth_verify(&peer->auth, &packet, 0, NULL) != OSPF_ACCEPTED);
	}
	script_end(peer->script);
}

TEST(only_a_lower_number_is_refused_and_only_until_down)
{
	struct peer *peer = begin(KEY(1, ""));
	struct script *script = peer->script;
	uint32_t last = 0;

	peer->auth_sequence = 1000;
	peer_connect(peer);
	peer->auth_sequence = 999;
	peer_hello(peer, false);
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_AUTH_REPLAY), 1);
	CHECK_TEXT(neighbor_text(script->router, "2.2.2.2"), "Full");
	script_wait(script, SECONDS(40));
	peer_connect(peer);
	sim_set_port(&script->router->ports[0], false);
	sim_set_port(&script->router->ports[0], true);
	script_wait(script, SECONDS(1));
	vec_each(sent, &script->sent) {
		CHECK((*sent)->packet.auth_sequence > last);
		last = (*sent)->packet.auth_sequence;
	}
	script_end(script);
}

TEST(a_forged_packet_does_not_raise_the_number)
{
	struct peer *peer = begin(KEY(1, ""));
	struct peer *forger = peer_add(peer->script, 0, "2.2.2.2", "10.0.1.2");
	struct key_params wrong = { .id = 1, .algorithm = KEY_HMAC_SHA256, .secret = "guess" };

	auth_free(&forger->auth);
	CHECK(auth_init(&forger->auth, &(struct auth_params){ .keys = { &wrong, 1, 1 } }));
	peer_connect(peer);
	forger->auth_sequence = UINT32_MAX;
	peer_hello(forger, false);
	peer_hello(peer, true);
	CHECK_EQUAL(ospf_drops(peer->script->router, OSPF_DROP_AUTH_FAILED), 1);
	CHECK_EQUAL(ospf_drops(peer->script->router, OSPF_DROP_AUTH_REPLAY), 0);
	CHECK_TEXT(neighbor_text(peer->script->router, "2.2.2.2"), "Full");
	script_end(peer->script);
}

static bool note_key(void *keys, struct sim_router *sender, const struct ospf_datagram *datagram)
{
	((uint8_t *)keys)[sender->number] = datagram->bytes[18];
	return true;
}

/* Time 0 is 2027-01-15T08:00:00Z. */
#define AT(minute) "\"2027-01-15T08:" #minute ":00Z\";"

TEST(keys_roll_over_and_the_last_one_outlives_its_time)
{
	struct sim *sim = sim_create(1);
	uint8_t keys[2];

#define KEYS(minute) \
	"keys = (" KEY( \
		2, "send_from = " AT(minute) "send_until = " AT(30) "accept_until = " AT( \
			   31)) "," KEY(1, "send_until = " AT(20) "accept_until = " AT(21)) ");"
	struct sim_router *early = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, KEYS(05)), ""));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, KEYS(10)), ""));
	sim->keeps_logs = true;
	sim->tap = note_key;
	sim->tap_context = keys;
	sim_start_all(sim);
	sim_run(sim, SECONDS(240));
	CHECK_EQUAL(keys[0], 1);
	CHECK_EQUAL(keys[1], 1);
	sim_run(sim, SECONDS(240));
	CHECK_EQUAL(keys[0], 2);
	CHECK_EQUAL(keys[1], 1);
	sim_run(sim, SECONDS(3600));
	CHECK_EQUAL(keys[0], 2);
	CHECK_EQUAL(keys[1], 2);
	CHECK(strstr(text_of(&early->log), "Full ->") == NULL);
	CHECK(strstr(text_of(&early->log), "using key 2 anyway") != NULL);
	CHECK(strstr(text_of(&early->log), "secret") == NULL);
	sim_destroy(sim);
}

TEST(a_key_outside_its_time_is_refused)
{
	struct peer *peer = begin(KEY(1, "") "," KEY(2, "accept_from = " AT(01)));

	peer_hello(peer, true);
	CHECK_EQUAL(ospf_drops(peer->script->router, OSPF_DROP_AUTH_KEY), 1);
	script_wait(peer->script, SECONDS(60));
	peer_connect(peer);
	script_end(peer->script);
}

/* Unlike any other, it is not freed when it goes Down. */
TEST(a_configured_neighbor_may_come_back_with_a_lower_number)
{
	struct script *script =
		script_begin(ROUTER(1, 0,
				    LINK(1, 1,
					 "network = \"point-to-multipoint\"; neighbors = ( { "
					 "address = \"10.0.1.2\"; } ); keys = (" KEY(1, "") ");"),
				    ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer->auth_sequence = 1000;
	peer_connect(peer);
	script_wait(script, SECONDS(121));
	peer->auth_sequence = 1;
	peer_connect(peer);
	script_end(script);
}

static enum hmac_form form_of_next_hello(struct peer *peer)
{
	enum hmac_form form = HMAC_EITHER;

	forget_sent(peer->script);
	script_wait(peer->script, SECONDS(10));
	CHECK_EQUAL(
		auth_verify(&peer->auth, &must_take(peer, PACKET_HELLO)->packet, SIM_EPOCH, &form),
		OSPF_ACCEPTED);
	CHECK(take(peer, PACKET_HELLO) == NULL);
	return form;
}

TEST(the_form_of_a_long_secret_ends_with_the_neighbor_that_used_it)
{
	struct peer *peer =
		begin("{ id = 1; secret = \"forty-one bytes, more than a digest holds\"; }");

	CHECK_EQUAL(form_of_next_hello(peer), HMAC_RFC5709);
	peer->hmac_form = HMAC_PLAIN;
	peer_hello(peer, true);
	CHECK_EQUAL(form_of_next_hello(peer), HMAC_PLAIN);
	script_wait(peer->script, SECONDS(40));
	CHECK_EQUAL(form_of_next_hello(peer), HMAC_RFC5709);

	/* Also when another program takes the name and the address within the dead interval. */
	peer_hello(peer, true);
	CHECK_EQUAL(form_of_next_hello(peer), HMAC_PLAIN);
	peer->hmac_form = HMAC_RFC5709;
	peer_hello(peer, false);
	CHECK_EQUAL(form_of_next_hello(peer), HMAC_RFC5709);
	script_end(peer->script);
}
