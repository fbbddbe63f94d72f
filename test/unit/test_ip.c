/* The slow path: ICMP, options and fragments. */
#include "ip/icmp.h"
#include "unit/rig.h"

#define TTL(value) ((value) << 8 | IPPROTO_UDP)

/* Takes the ICMP error that went back west, and returns its type and code, or -1. */
static int take_error(uint32_t *detail)
{
	struct frame frame = rig_output(WEST);
	const uint8_t *packet = IP_OF(frame), *icmp = packet + IP_SIZE;

	if (frame.length == 0)
		return -1;
	CHECK_EQUAL(packet[IP_PROTOCOL_AT], IPPROTO_ICMP);
	CHECK_EQUAL(ip_destination(packet), ip("10.0.0.2"));
	CHECK_EQUAL(ip_source(packet), ip("10.0.0.1"));
	CHECK_EQUAL(packet[IP_TOS_AT], 0xc0);
	CHECK(ip_length(packet) <= 576);
	CHECK_EQUAL(checksum_of(icmp, ip_length(packet) - IP_SIZE), 0);
	CHECK_EQUAL(ip_source(icmp + 8), ip("10.0.0.2"));
	if (detail != NULL)
		*detail = get32(icmp + 4);
	return get16(icmp);
}

static struct frame make_ping(const char *destination, uint32_t size)
{
	struct frame frame = make_frame(destination, IPPROTO_ICMP, size);
	uint8_t *icmp = IP_OF(frame) + IP_SIZE;

	put32(icmp, 8 << 24);
	put16(icmp + 2, checksum_of(icmp, size));
	return frame;
}

TEST(errors_are_sent_when_they_should_be_and_only_then)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame expiring =
		frame_with(make_frame("10.0.2.2", IPPROTO_UDP, 1400), IP_TTL_AT, TTL(1));
	struct frame error = make_frame("8.8.8.8", IPPROTO_ICMP, 40);

	rig_input(rig, WEST, expiring);
	CHECK_EQUAL(take_error(NULL), ERROR_TTL);
	rig_input(rig, WEST, frame_with(expiring, IP_TTL_AT, TTL(0)));
	CHECK_EQUAL(take_error(NULL), ERROR_TTL);
	rig_input(rig, WEST, make_ping("8.8.8.8", 8));
	CHECK_EQUAL(take_error(NULL), ERROR_NETWORK);
	rig_input(rig, WEST, frame_with(make_frame("10.0.0.1", IPPROTO_UDP, 8), IP_TTL_AT, TTL(1)));
	CHECK_EQUAL(take_error(NULL), ERROR_PORT);
	rig_input(rig, WEST, make_frame("10.0.0.1", IPPROTO_TCP, 20));
	CHECK_EQUAL(take_error(NULL), ERROR_PROTOCOL);

	IP_OF(error)[IP_SIZE] = 3;
	rig_input(rig, WEST, error);
	rig_input(rig, WEST, frame_with(expiring, IP_FRAGMENT_AT, 100));
	rig_input(rig, WEST, frame_with(expiring, IP_DESTINATION_AT + 2, 0x02ff));
	CHECK_EQUAL(take_error(NULL), -1);
	CHECK_EQUAL(rig_output(NORTH).length, 0);
	rig_destroy(rig);
}

TEST(errors_are_rate_limited_by_kind)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	uint32_t errors = 0;

	for (int ms = 0; ms < 2000; ms++) {
		rig_input(rig, WEST, make_frame("8.8.8.8", IPPROTO_UDP, 8));
		errors += take_error(NULL) == ERROR_NETWORK;
		rig_wait(rig, 1);
	}
	CHECK_EQUAL(errors, 50 + 2 * 100);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ICMP_LIMITED), 2000 - errors);
	rig_input(rig, WEST, frame_with(make_frame("10.0.2.2", IPPROTO_UDP, 8), IP_TTL_AT, TTL(1)));
	CHECK_EQUAL(take_error(NULL), ERROR_TTL);
	rig_destroy(rig);
}

TEST(every_own_address_answers_a_ping)
{
	static const char *const addresses[] = { "10.0.0.1", "10.0.1.1", "10.0.3.0", "10.255.0.1" };
	struct rig *rig = rig_create(FIB_RTE_LPM, 16);

	for (size_t i = 0; i < COUNT_OF(addresses); i++) {
		struct frame ping = make_ping(addresses[i], 33);

		rig_input(rig, WEST, ping);

		struct frame reply = rig_output(WEST);
		const uint8_t *icmp = IP_OF(reply) + IP_SIZE;

		CHECK_EQUAL(ip_source(IP_OF(reply)), ip(addresses[i]));
		CHECK_EQUAL(icmp[0], 0);
		CHECK_EQUAL(checksum_of(icmp, 33), 0);
		CHECK(memcmp(icmp + 4, IP_OF(ping) + IP_SIZE + 4, 29) == 0);
		ping.bytes[50]++;
		rig_input(rig, WEST, ping);
		CHECK_EQUAL(rig_output(WEST).length, 0);
	}
	rig_destroy(rig);
}

TEST(too_big_is_reported_or_fragmented)
{
	static const uint8_t options[] = {
		7, 7, 4, 0, 0, 0, 0, 148, 4, 0, 0, 0
	}; /* only the second is copied */
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame big = make_frame("10.0.1.2", IPPROTO_UDP, 1400);
	uint32_t mtu = 0;

	rig_input(rig, WEST, frame_with(big, IP_FRAGMENT_AT, IP_DONT_FRAGMENT));
	CHECK_EQUAL(take_error(&mtu), ERROR_TOO_BIG);
	CHECK_EQUAL(mtu, 600);
	rig_input(rig, WEST,
		  frame_with(make_frame("10.0.1.2", IPPROTO_UDP, 580), IP_FRAGMENT_AT,
			     IP_DONT_FRAGMENT));
	CHECK_EQUAL(rig_output(EAST).length, 614);

	frame_add_options(&big, options, sizeof(options));
	for (uint32_t base = 0; base <= 100; base += 100) {
		uint32_t done = 0;

		rig_input(
			rig, WEST,
			frame_with(big, IP_FRAGMENT_AT, base != 0 ? IP_MORE_FRAGMENTS | base : 0));
		for (struct frame piece; (piece = rig_output(EAST)).length > 0;) {
			const uint8_t *packet = IP_OF(piece);
			uint32_t size = ip_length(packet) - ip_header_length(packet);
			bool has_more = base != 0 || done + size < 1400;

			CHECK(ip_length(packet) <= 600);
			CHECK_EQUAL(packet[IP_TTL_AT], 63);
			CHECK_EQUAL(ip_header_length(packet), done == 0 ? 32 : 24);
			if (done != 0)
				CHECK_EQUAL(packet[IP_SIZE], 148);
			CHECK_EQUAL(get16(packet + IP_FRAGMENT_AT),
				    (base + done / 8) | (has_more ? IP_MORE_FRAGMENTS : 0));
			CHECK(memcmp(packet + ip_header_length(packet), IP_OF(big) + 32 + done,
				     size) == 0);
			done += size;
		}
		CHECK_EQUAL(done, 1400);
	}
	rig_destroy(rig);
}

static struct frame with_options(const char *destination, const uint8_t options[12])
{
	struct frame frame = make_frame(destination, IPPROTO_UDP, 8);

	frame_add_options(&frame, options, 12);
	return frame;
}

TEST(options_are_recorded_passed_or_refused)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	uint32_t pointer = 0;

	rig_input(rig, WEST, with_options("10.0.2.2", (uint8_t[12]){ 7, 11, 4 }));

	struct frame out = rig_output(NORTH);

	CHECK_EQUAL(IP_OF(out)[IP_SIZE + 2], 8);
	CHECK_EQUAL(get32(IP_OF(out) + IP_SIZE + 3), ip("10.0.2.1"));
	rig_input(rig, WEST, with_options("10.0.2.2", (uint8_t[12]){ 68, 12, 5, 1 }));
	out = rig_output(NORTH);
	CHECK_EQUAL(IP_OF(out)[IP_SIZE + 2], 13);
	CHECK_EQUAL(get32(IP_OF(out) + IP_SIZE + 4), ip("10.0.2.1"));
	CHECK(get32(IP_OF(out) + IP_SIZE + 8) < 86400000);
	rig_input(rig, WEST, with_options("10.0.2.2", (uint8_t[12]){ 68, 12, 13, 1 }));
	out = rig_output(NORTH);
	CHECK_EQUAL(IP_OF(out)[IP_SIZE + 3], 0x11);
	rig_input(rig, WEST,
		  with_options("10.0.2.2", (uint8_t[12]){ 1, 99, 3, 42, 131, 7, 4, 9, 9, 9, 9 }));
	out = rig_output(NORTH);
	CHECK_EQUAL(IP_OF(out)[IP_SIZE + 3], 42);
	CHECK_EQUAL(IP_OF(out)[IP_SIZE + 6], 4);

	rig_input(rig, WEST, with_options("10.0.2.2", (uint8_t[12]){ 1, 99, 12 }));
	CHECK_EQUAL(take_error(&pointer), ERROR_PARAMETER);
	CHECK_EQUAL(pointer >> 24, 21);
	rig_input(rig, WEST, with_options("10.0.2.2", (uint8_t[12]){ 7, 11, 9 }));
	CHECK_EQUAL(take_error(&pointer), ERROR_PARAMETER);
	CHECK_EQUAL(pointer >> 24, 22);
	rig_input(rig, WEST, with_options("10.0.2.2", (uint8_t[12]){ 137, 7, 4 }));
	CHECK_EQUAL(take_error(&pointer), ERROR_PARAMETER);
	CHECK_EQUAL(pointer >> 24, IP_DESTINATION_AT);
	rig_input(rig, WEST, with_options("10.0.0.1", (uint8_t[12]){ 131, 7, 4, 10, 0, 2, 2 }));
	CHECK_EQUAL(take_error(NULL), ERROR_SOURCE_ROUTE);
	CHECK_EQUAL(rig_output(NORTH).length, 0);
	rig_destroy(rig);
}

static void send_fragment(struct rig *rig, uint32_t id, uint32_t offset, uint32_t size,
			  bool has_more)
{
	struct frame frame = frame_with(make_frame("10.0.0.1", PROTOCOL_OSPF, size), IP_ID_AT, id);

	rig_input(
		rig, WEST,
		frame_with(frame, IP_FRAGMENT_AT, offset / 8 | (has_more ? IP_MORE_FRAGMENTS : 0)));
}

TEST(the_largest_datagram_is_reassembled_in_any_order)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	for (uint32_t i = 0; i < 45; i++) {
		uint32_t piece = i * 7 % 45;

		CHECK_EQUAL(rig->ospf_packets, 0);
		for (int copies = i < 44 ? 2 : 1; copies > 0; copies--)
			send_fragment(rig, 1, piece * 1480, piece < 44 ? 1480 : 395, piece < 44);
	}
	CHECK_EQUAL(rig->ospf_packets, 1);
	CHECK_EQUAL(rig->last_ospf_length, UINT16_MAX);
	rig_destroy(rig);
}

TEST(bad_and_missing_fragments_are_given_up)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	send_fragment(rig, 1, 0, 16, true);
	send_fragment(rig, 1, 8, 16, false);
	send_fragment(rig, 2, 0, 13, true);
	send_fragment(rig, 3, 65512, 8, false);
	send_fragment(rig, 4, 32, 8, true);
	send_fragment(rig, 4, 8, 8, false);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_FRAGMENT), 4);
	CHECK_EQUAL(rig->ospf_packets, 0);

	for (uint32_t id = 0; id < MAX_REASSEMBLIES; id++)
		send_fragment(rig, 100 + id, 8, 8, true);
	send_fragment(rig, 5, 0, 8, true);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_REASSEMBLY_FULL), 1);
	rig_wait(rig, SECONDS(15));
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_REASSEMBLY_TIMEOUT), MAX_REASSEMBLIES);
	CHECK_EQUAL(take_error(NULL), ERROR_REASSEMBLY);
	CHECK_EQUAL(take_error(NULL), -1);
	rig_destroy(rig);
}
