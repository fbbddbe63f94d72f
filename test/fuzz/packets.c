/* One OSPF packet through every reader of lib/ospf/v2. */
#include "base/random.h"
#include "fuzz/target.h"
#include "ospf/lsdb/fletcher.h"
#include "ospf/v2/grace.h"
#include "ospf/v2/router_info.h"
#include "sim/random_network.h"

static struct auth auths[3];

static void begin(void)
{
	static struct key_params keys[] = {
		{ .id = 1, .algorithm = KEY_MD5, .secret = "one" },
		{ .id = 2, .algorithm = KEY_HMAC_SHA1, .secret = "longer than its own digest" }
	};
	static const struct auth_params params[] = { { 0 },
						     { .password = "word" },
						     { .keys = { keys, 2, 2 } } };

	for (size_t i = 0; i < COUNT_OF(auths); i++)
		CHECK(auth_init(&auths[i], &params[i]));
}

static void end(void)
{
	for (size_t i = 0; i < COUNT_OF(auths); i++)
		auth_free(&auths[i]);
}

static void read_body(const struct lsa_header *header, const uint8_t *body)
{
	char hostname[HOSTNAME_SIZE];
	struct router_link link;

	if (header->type == LSA_ROUTER) {
		for (struct link_reader reader = router_links(body);
		     router_link_next(&reader, &link);)
			CHECK(reader.at <= body + header->length - LSA_HEADER_SIZE);
	} else if (header->type == LSA_NETWORK) {
		for (uint32_t i = 0; i < network_router_count(header); i++)
			CHECK_EQUAL(network_router(body, i), get32(body + 4 + 4UL * i));
	} else if (kind_is_opaque(header->kind)) {
		grace_read(body, header->length - LSA_HEADER_SIZE);
		if (router_info_hostname(body, header->length - LSA_HEADER_SIZE, hostname)) {
			CHECK(strlen(hostname) < HOSTNAME_SIZE);
			CHECK(strchr(hostname, '\x1b') == NULL);
		}
	} else if (header->type >= LSA_SUMMARY && header->type <= LSA_NSSA && header->type != 6) {
		CHECK(prefix_body_read(header->type, body).metric <= LS_INFINITY);
	}
}

static void read_lsas(const struct packet *packet)
{
	const uint8_t *at = packet->items;

	for (uint32_t i = 0; i < packet->item_count; i++) {
		const struct lsa_header header = lsa_header_read(at);
		uint8_t *lsa = memory_copy(at, header.length);

		if (!fletcher_is_valid(lsa, header.length))
			fletcher_seal(lsa, header.length);
		CHECK(fletcher_is_valid(lsa, header.length));
		if (lsa_is_well_formed(&header, lsa + LSA_HEADER_SIZE))
			read_body(&header, lsa + LSA_HEADER_SIZE);
		free(lsa);
		at += header.length;
	}
}

static void run(const uint8_t *bytes, size_t size)
{
	struct packet packet;

	if (packet_parse(bytes, (uint32_t)size, &packet) != OSPF_ACCEPTED)
		return;
	auth_verify(&auths[0], &packet, 0, NULL);
	auth_verify(&auths[1], &packet, 0, NULL);
	CHECK(auth_verify(&auths[2], &packet, 0, NULL) != OSPF_ACCEPTED);
	if (packet.type == PACKET_HELLO)
		hello_lists(&packet, (router_id_t)hello_read(&packet).dr);
	else if (packet.type == PACKET_UPDATE)
		read_lsas(&packet);
	else if (packet.type == PACKET_DESCRIPTION)
		description_read(&packet);
	for (uint32_t i = 0;
	     packet.type != PACKET_HELLO && packet.type != PACKET_UPDATE && i < packet.item_count;
	     i++) {
		const struct lsa_header header =
			(packet.type == PACKET_REQUEST ? request_read : packet_lsa_header)(&packet,
											   i);

		CHECK_EQUAL(lsa_compare(&header, &header), 0);
	}
}

static bool keep_packet(void *seeds, struct sim_router *sender,
			const struct ospf_datagram *datagram)
{
	if (random_below(&sender->sim->random, 20) == 0) {
		seed_begin(seeds);
		seed_bytes(seeds, datagram->bytes, datagram->length);
	}
	return true;
}

static void sow(struct seeds *seeds)
{
	struct sim *sim = sim_create(1);

	random_network(sim);
	sim->tap = keep_packet;
	sim->tap_context = seeds;
	sim_start_all(sim);
	sim_run(sim, SECONDS(60));
	sim_destroy(sim);
}

const struct target packets_target = { "packets", run, sow, begin, end };
