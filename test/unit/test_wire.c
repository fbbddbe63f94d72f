/* Formats and checksums. */
#include "base/memory.h"
#include "base/random.h"
#include "ospf/lsdb/fletcher.h"
#include "ospf/v2/packet.h"
#include "ospf/v2/router_info.h"
#include "support/check.h"

static void seal_and_damage(uint64_t seed)
{
	uint32_t length =
		seed % 20 == 0 ? LSA_MAX_SIZE : LSA_HEADER_SIZE + 4 * random_below(&seed, 400);
	uint8_t *lsa = memory_zeroed(length, 1);
	uint32_t plain = 0, weighted = 0;

	for (uint32_t at = 0; at < length; at++)
		lsa[at] = length == LSA_MAX_SIZE ? 0xfe : (uint8_t)random_next(&seed);
	fletcher_seal(lsa, length);
	for (uint32_t at = 2; at < length; at++) {
		plain = (plain + lsa[at]) % 255;
		weighted = (weighted + plain) % 255;
	}
	CHECK_EQUAL(plain, 0);
	CHECK_EQUAL(weighted, 0);
	CHECK(lsa[16] != 0);
	CHECK(lsa[17] != 0);
	lsa[1]++;
	CHECK(fletcher_is_valid(lsa, length));
	lsa[2 + random_below(&seed, length - 2)] ^= 1 << random_below(&seed, 8);
	CHECK(!fletcher_is_valid(lsa, length));
	free(lsa);
}

TEST(the_checksum_holds_at_every_length)
{
	test_each_seed(2000, seal_and_damage);
}

TEST(a_check_byte_of_255_equals_0_but_both_may_not_be_0)
{
	uint8_t lsa[24] = { 0 };

	CHECK_EQUAL(fletcher_seal(lsa, sizeof(lsa)), 0xffff);
	lsa[16] = 0;
	CHECK(fletcher_is_valid(lsa, sizeof(lsa)));
	lsa[17] = 0;
	CHECK(!fletcher_is_valid(lsa, sizeof(lsa)));
}

TEST(instances_compare_as_in_13_1)
{
	/* Each is newer than all before it. */
	static const struct lsa_header order[] = {
		{ .sequence = INITIAL_SEQUENCE, .checksum = 0xffff, .age = MAX_AGE },
		{ .sequence = -1 },
		{ .sequence = 0, .checksum = 0x7fff },
		{ .sequence = 0, .checksum = 0x8000, .age = 1000 },
		{ .sequence = 0, .checksum = 0x8000, .age = 99 },
		{ .sequence = 0, .checksum = 0x8000, .age = MAX_AGE },
		{ .sequence = MAX_SEQUENCE },
	};

	for (size_t a = 0; a < COUNT_OF(order); a++)
		for (size_t b = 0; b < COUNT_OF(order); b++)
			CHECK_EQUAL(lsa_compare(&order[a], &order[b]), ORDER(a, b));
	CHECK_EQUAL(lsa_compare(&(struct lsa_header){ .age = 0 },
				&(struct lsa_header){ .age = MAX_AGE_DIFF }),
		    0);
}

TEST(a_packet_is_accepted_only_at_lengths_that_fit_its_type)
{
	/* The fixed part, and the size of an item. An update with a count of 0 has none. */
	static const uint32_t sizes[][2] = {
		{ 20, 4 }, { 8, 20 }, { 0, 12 }, { 4, 1000 }, { 0, 20 }
	};
	struct packet packet;

	for (enum packet_type type = PACKET_HELLO; type <= PACKET_ACK; type++) {
		for (uint32_t size = 0; size < 100; size++) {
			uint32_t length = PACKET_HEADER_SIZE + size, fixed = sizes[type - 1][0];
			uint8_t *bytes = memory_zeroed(length, 1);

			packet_header_write(bytes, type, length, 1, 0);
			CHECK_EQUAL(packet_parse(bytes, length, &packet) == OSPF_ACCEPTED,
				    size >= fixed && (size - fixed) % sizes[type - 1][1] == 0);
			CHECK_EQUAL(packet_parse(bytes, length - 1, &packet), OSPF_DROP_MALFORMED);
			bytes[0] = 3;
			CHECK_EQUAL(packet_parse(bytes, length, &packet), OSPF_DROP_VERSION);
			free(bytes);
		}
	}
}

static void read_random_body(uint64_t seed)
{
	uint32_t size = 4 * random_below(&seed, 12), links = 0;
	struct lsa_header header = { .type = LSA_ROUTER,
				     .length = (uint16_t)(LSA_HEADER_SIZE + size) };
	uint8_t *body = memory_zeroed(size, 1);
	char hostname[HOSTNAME_SIZE];
	struct router_link link;

	for (uint32_t at = 1; at < size; at += 2)
		body[at] = (uint8_t)random_below(&seed, at % 4 == 1 ? 8 : 4);
	if (lsa_is_well_formed(&header, body)) {
		for (struct link_reader reader = router_links(body);
		     router_link_next(&reader, &link); links++)
			CHECK(reader.at <= body + size);
		CHECK_EQUAL(links, get16(body + 2));
	}
	if (router_info_hostname(body, size, hostname))
		CHECK(strspn(hostname, "?") == strlen(hostname));
	free(body);
}

TEST(readers_stay_inside_any_body_that_passes)
{
	test_each_seed(20000, read_random_body);
}

TEST(a_hostname_of_any_length_comes_back)
{
	char name[HOSTNAME_SIZE] = "", read[HOSTNAME_SIZE];
	uint8_t body[ROUTER_INFO_MAX_SIZE];

	CHECK(!router_info_hostname(body, router_info_write(body, name), read));
	for (size_t length = 1; length < HOSTNAME_SIZE; length++) {
		name[length - 1] = 'a';

		uint32_t size = router_info_write(body, name);

		CHECK_EQUAL(size % 4, 0);
		CHECK(router_info_hostname(body, size, read));
		CHECK_TEXT(read, name);
	}
}

static void compare_sums(uint64_t seed)
{
	uint32_t length = seed % 50 == 0 ? LSA_MAX_SIZE : 16 + (uint32_t)seed;
	bool is_all_ones = seed % 4 == 0;
	uint8_t *bytes = memory_zeroed(length, 1);

	/* All ones is where a lane would overflow. */
	for (uint32_t i = 0; i < length; i++)
		bytes[i] = is_all_ones ? 0xff : (uint8_t)random_below(&seed, 256);

	struct fletcher_sums plain = fletcher_sum_scalar(bytes, length);
	struct fletcher_sums narrow = fletcher_sum_ssse3(bytes, length);
	struct fletcher_sums wide =
		__builtin_cpu_supports("avx2") ? fletcher_sum_avx2(bytes, length) : narrow;

	CHECK_EQUAL(narrow.plain, plain.plain);
	CHECK_EQUAL(narrow.weighted, plain.weighted);
	CHECK_EQUAL(wide.plain, plain.plain);
	CHECK_EQUAL(wide.weighted, plain.weighted);
	free(bytes);
}

TEST(the_vectorised_checksums_equal_the_plain_one)
{
	test_each_seed(400, compare_sums);
}
