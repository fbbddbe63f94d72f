/* Every vector path against the slow path, which takes one frame at a time. */
#include "base/random.h"
#include "dataplane/ports.h"
#include "dataplane/vector.h"
#include "dataplane/worker.h"
#include "ip/icmp.h"
#include "unit/emulated_avx512.h"
#include "unit/rig.h"

#define HOP(interface) ((struct next_hop){ interface, IPV4(10, 0, interface, 2) })
#define PICK(seed, array) (array)[random_below(seed, COUNT_OF(array))]

static bool can_run(enum vector_kind kind)
{
	return vectors_are_available(kind) || kind == VECTORS_AVX512;
}

static const struct vector_path *path_of(enum vector_kind kind)
{
	return vectors_are_available(kind) ? vectors_path(kind) : &emulated_avx512;
}

static uint32_t odd_address(uint64_t *seed)
{
	static const char *const addresses[] = {
		"10.0.0.1",	 "10.0.0.255", "10.0.10.1",   "10.0.10.255",	 "0.0.0.0",
		"0.255.255.255", "1.0.0.0",    "126.255.0.1", "127.0.0.1",	 "128.0.0.1",
		"223.1.1.1",	 "224.0.0.5",  "240.0.0.1",   "255.255.255.255", "10.0.2.77",
		"192.0.2.1",	 "10.255.0.1", "10.0.2.255",
	};

	return ip(PICK(seed, addresses));
}

/* Chooses the ID so that the header is sound with this checksum. */
static void steer_checksum(uint8_t *packet, uint32_t checksum)
{
	put16(packet + IP_ID_AT, 0);
	put16(packet + IP_CHECKSUM_AT, checksum);
	put16(packet + IP_ID_AT, checksum_of(packet, IP_SIZE));
}

static void bend(struct frame *frame, uint64_t *seed)
{
	static const uint16_t ttls[] = { 0, 1, 2, 255 },
			      fragments[] = { 0x4000, 0x2000, 1, 0x8000 },
			      carrying[] = { 0, 0xff, 0xfefe, 0xfeff, 0xff00, 0xfffe, 0xffff };
	uint8_t *packet = IP_OF(*frame);
	uint32_t how = random_below(seed, 12);

	if (how == 0)
		put32(packet + IP_SOURCE_AT, odd_address(seed));
	else if (how == 1)
		put32(packet + IP_DESTINATION_AT, odd_address(seed));
	else if (how == 2)
		packet[IP_TTL_AT] = (uint8_t)PICK(seed, ttls);
	else if (how == 3)
		put16(packet + IP_FRAGMENT_AT, PICK(seed, fragments));
	else if (how == 4)
		put16(packet + IP_LENGTH_AT,
		      random_below(seed, 2) ? random_below(seed, 64) : random_next(seed));
	else if (how == 5)
		frame->length = random_below(seed, 2) ? random_below(seed, 66) : frame->length + 1;
	else if (how == 6)
		frame_add_options(frame, (const uint8_t[]){ 1, 1, 1, 1 }, 4);
	else if (how < 9)
		frame->bytes[random_below(seed, 40)] ^= 1 << random_below(seed, 8);
	if (how != 8)
		ip_seal(packet);
	if (how == 9)
		put16(packet + IP_CHECKSUM_AT, random_below(seed, 2) ? 0 : UINT16_MAX);
	if (how == 10)
		steer_checksum(packet, PICK(seed, carrying));
}

static void add_reports(struct frame *frame, uint64_t *seed)
{
	static const uint32_t types[] = { 0,
					  RTE_PTYPE_L3_IPV4,
					  RTE_PTYPE_L3_IPV4_EXT,
					  RTE_PTYPE_L3_IPV4_EXT_UNKNOWN | RTE_PTYPE_L4_UDP,
					  RTE_PTYPE_L3_IPV4 | RTE_PTYPE_TUNNEL_VXLAN,
					  RTE_PTYPE_L3_IPV6 };
	static const uint64_t sums[] = { 0, RTE_MBUF_F_RX_IP_CKSUM_GOOD, RTE_MBUF_F_RX_IP_CKSUM_BAD,
					 RTE_MBUF_F_RX_IP_CKSUM_NONE };
	static const uint16_t tags[] = { 0, 10, 11, 12, 0xe00a };
	uint32_t tagging = random_below(seed, 8);

	frame->packet_type = PICK(seed, types);
	frame->flags = PICK(seed, sums) | (random_below(seed, 2) ? RTE_MBUF_F_RX_RSS_HASH : 0);
	frame->rss = random_next(seed);
	frame->stripped_tag = PICK(seed, tags);
	if (tagging < 2 && frame->length >= ETHER_SIZE) {
		frame->bytes[4] = frame->stripped_tag & 0xff;
		*frame = frame_tagged(*frame, frame->stripped_tag);
	}
	if (tagging == 1 || tagging == 2)
		frame->flags |= RTE_MBUF_F_RX_VLAN | RTE_MBUF_F_RX_VLAN_STRIPPED;
	/* In two segments, of which the first may hold the whole packet. */
	if (frame->length > ETHER_MIN_FRAME && random_below(seed, 8) == 0) {
		frame->first_segment = frame->length - random_below(seed, 2);
		frame->length += random_below(seed, 2);
	}
}

/* Hosts on our links, then what add_routes() gives. Some are far apart, so bursts overlap. */
static const char *const destinations[] = { "10.0.1.2", "10.0.2.2",    "20.1.2.3", "30.254.253.3",
					    "31.1.2.3", "32.85.170.3", "33.1.2.3", "34.1.2.3" };

static void add_routes(struct rig *rig)
{
	rib_set_group(&rig->rib, RIB_OSPF, 1,
		      (struct next_hop[]){ HOP(WEST), HOP(EAST), HOP(NORTH), HOP(20) }, 4);
	rib_set_route(&rig->rib, RIB_OSPF, net("20.0.0.0/8"), 1);
	rib_set_static(&rig->rib, net("30.0.0.0/8"), &HOP(NORTH));
	rib_set_static(&rig->rib, net("31.0.0.0/8"), &HOP(EAST));
	rib_set_static(&rig->rib, net("32.0.0.0/8"), &HOP(20));
	rib_set_static(&rig->rib, net("33.1.2.0/25"), &HOP(NORTH));
	rib_set_static(&rig->rib, net("34.0.0.0/8"), &(struct next_hop){ NORTH, ip("10.0.2.9") });
	rib_set_static(&rig->rib, net("192.0.2.0/24"), NULL);
}

/* Makes an ICMP packet an error about one that its destination has sent. */
static void quote(struct frame *frame, uint32_t error, uint32_t to, uint8_t protocol,
		  uint32_t ports)
{
	uint8_t *icmp = IP_OF(*frame) + IP_SIZE, *quoted = icmp + ICMP_SIZE;

	put16(icmp, error);
	memset(quoted, 0, IP_SIZE);
	quoted[0] = IP_PLAIN_START;
	put16(quoted + IP_LENGTH_AT, 1500);
	quoted[IP_PROTOCOL_AT] = protocol;
	put32(quoted + IP_SOURCE_AT, ip_destination(IP_OF(*frame)));
	put32(quoted + IP_DESTINATION_AT, to);
	put32(quoted + IP_SIZE, ports);
}

static struct frame sound_frame(uint64_t *seed, const char *destination, uint32_t most_bytes)
{
	static const uint8_t protocols[] = { IPPROTO_TCP, IPPROTO_UDP, IPPROTO_SCTP, IPPROTO_ICMP,
					     PROTOCOL_OSPF };
	struct frame frame =
		make_frame(destination, PICK(seed, protocols),
			   random_below(seed, random_below(seed, 2) ? 32 : most_bytes));

	put32(IP_OF(frame) + IP_SIZE, random_next(seed));
	if (IP_OF(frame)[IP_PROTOCOL_AT] == IPPROTO_ICMP && random_below(seed, 2))
		quote(&frame, ERROR_TOO_BIG, random_next(seed), PICK(seed, protocols),
		      random_next(seed));
	if (random_below(seed, 2))
		frame.length = GREATER(frame.length, ETHER_MIN_FRAME);
	return frame_with(frame, IP_ID_AT, random_next(seed));
}

static uint64_t absorb(uint64_t digest, const uint8_t *bytes, uint32_t length)
{
	for (uint32_t i = 0; i < length; i++)
		digest = digest * 0x100000001b3ULL + bytes[i];
	return hash_mix(digest + length);
}

/* Of all that has left the worker, in the order of each interface, and of its counters. */
static uint64_t digest_outcome(struct rig *rig)
{
	uint64_t digest = 0, sent[RIG_PORTS][2] = { 0 };
	struct frame frame;

	for (uint32_t port = 0; port < RIG_PORTS; port++) {
		while ((frame = rig_unchecked_output(port)).length > 0) {
			const bool is_tagged =
				get16(frame.bytes + ETHER_TYPE_AT) == ETHER_TYPE_VLAN;

			sent[port][is_tagged] =
				absorb(sent[port][is_tagged], frame.bytes, frame.length);
		}
	}
	digest = absorb(digest, (const uint8_t *)sent, sizeof(sent));
	for (uint32_t punt = 0; punt < PUNT_COUNT; punt++) {
		for (struct rte_mbuf *mbuf;
		     rte_ring_dequeue(rig->dataplane->punts[punt], (void **)&mbuf) == 0;) {
			digest = hash_mix(digest + punt) + punted_interface(mbuf) +
				 ((uint64_t)punted_flow(mbuf) << 32);
			digest = absorb(digest, rte_pktmbuf_mtod(mbuf, uint8_t *), mbuf->data_len);
			rte_pktmbuf_free(mbuf);
		}
	}
	for (enum drop drop = 0; drop < DROP_COUNT; drop++)
		digest = hash_mix(digest +
				  atomic_exchange(&rig->dataplane->workers->drops[drop], 0));
	for (uint32_t interface = 0; interface <= 20; interface++) {
		struct worker *worker = rig->dataplane->workers;

		digest = hash_mix(digest + atomic_exchange(&worker->received[interface].bytes, 0));
		digest = hash_mix(digest + atomic_exchange(&worker->sent[interface].bytes, 0));
	}
	return digest;
}

static void enqueue_medley(uint64_t *seed, uint32_t count)
{
	while (count-- > 0) {
		struct frame frame = sound_frame(seed, PICK(seed, destinations), 700);

		if (random_below(seed, 2))
			bend(&frame, seed);
		add_reports(&frame, seed);
		rig_enqueue(WEST, &frame);
	}
}

/* Frames that are alike, as the short cuts for whole bursts need, with now and then an odd one. */
static void enqueue_stream(uint64_t *seed, uint32_t count)
{
	const char *destination = PICK(seed, destinations);
	const uint32_t most_bytes = random_below(seed, 2) ? 581 : 700;
	const bool is_vouched = random_below(seed, 2);

	while (count-- > 0) {
		const uint32_t oddity = random_below(seed, 4 * BURST);
		struct frame frame = sound_frame(
			seed, oddity == 0 ? PICK(seed, destinations) : destination, most_bytes);

		frame.packet_type = RTE_PTYPE_L3_IPV4;
		frame.flags = is_vouched ? RTE_MBUF_F_RX_IP_CKSUM_GOOD : 0;
		if (oddity == 1 || oddity == 2)
			bend(&frame, seed);
		if (oddity == 2 || oddity == 3)
			add_reports(&frame, seed);
		rig_enqueue(WEST, &frame);
	}
}

static uint64_t run_burst(struct rig *rig, enum vector_kind kind, uint64_t seed)
{
	const uint32_t count = 1 + random_below(&seed, 3 * BURST + 8);

	rig->dataplane->vectors = path_of(kind);
	if (random_below(&seed, 2))
		enqueue_medley(&seed, count);
	else
		enqueue_stream(&seed, count);
	worker_poll(rig->dataplane->workers);
	return digest_outcome(rig);
}

static void compare_paths(uint64_t seed)
{
	struct rig *rig = rig_create(seed % 3 ? FIB_RTE_FIB : FIB_RTE_LPM, 16);
	struct port_device *west = &rig->dataplane->ports[WEST].device;

	rig_add_vlan(rig, NORTH, 20);
	if (seed % 2) {
		rig_add_vlan(rig, WEST, 10);
		rig_add_vlan(rig, WEST, 11);
	}
	add_routes(rig);
	/* The request for the next hop that never answers. */
	rig_wait(rig, 0);
	digest_outcome(rig);
	for (uint64_t round = 0; round < 300; round++) {
		port_set_link(rig->dataplane, NORTH, round % 7 != 0);
		west->checks_checksums = round & 1;

		uint64_t expected = run_burst(rig, VECTORS_NONE, seed << 32 | round);

		for (enum vector_kind kind = VECTORS_SSE4; kind < VECTOR_KINDS; kind++)
			if (can_run(kind) && run_burst(rig, kind, seed << 32 | round) != expected)
				FAIL("%s differs in round %u", vector_names[kind],
				     (unsigned int)round);
	}
	CHECK(dataplane_traffic(rig->dataplane, 20).sent > 500);
	rig_destroy(rig);
}

TEST(every_width_treats_random_and_malformed_frames_as_the_slow_path_does)
{
	test_each_seed(6, compare_paths);
}

/* The test above would also pass if a path left everything to the slow path. */
TEST(every_width_takes_all_sound_frames)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct burst burst = { .port = &rig->dataplane->ports[WEST] };
	uint64_t seed = 1;

	CHECK(rte_pktmbuf_alloc_bulk(burst.port->mbufs, burst.frames, BURST) == 0);
	for (uint32_t i = 0; i < BURST; i++) {
		struct frame frame = sound_frame(&seed, PICK(&seed, destinations), 700);

		memcpy(rte_pktmbuf_append(burst.frames[i], (uint16_t)frame.length), frame.bytes,
		       frame.length);
	}
	for (enum vector_kind kind = VECTORS_SSE4; kind < VECTOR_KINDS; kind++) {
		for (uint32_t count = 1; can_run(kind) && count <= BURST; count++) {
			struct burst copy = burst;

			copy.count = count;
			path_of(kind)->check(&copy, rig->dataplane);
			CHECK(copy.fast == UINT64_MAX >> (BURST - count));
		}
	}
	rte_pktmbuf_free_bulk(burst.frames, BURST);
	rig_destroy(rig);
}

/* So would it if no burst were ever found to have one route. */
TEST(slots_have_a_common_group_only_if_all_agree_and_none_is_split)
{
	for (enum fib_kind kind = FIB_RTE_FIB; kind <= FIB_RTE_LPM; kind++) {
		struct rig *rig = rig_create(kind, 16);
		const struct fib *fib = &rig->dataplane->fib;
		const uint32_t slots[] = { ip("30.0.0.0") >> 8, ip("30.9.9.0") >> 8,
					   ip("31.0.0.0") >> 8, ip("33.1.2.0") >> 8,
					   ip("99.0.0.0") >> 8 };

		rig_add_vlan(rig, NORTH, 20);
		add_routes(rig);
		CHECK_EQUAL(fib_common_group(fib, slots, 2), fib_lookup(fib, ip("30.0.0.1")));
		CHECK_EQUAL(fib_common_group(fib, slots, 3), GROUP_AGAIN);
		CHECK_EQUAL(fib_common_group(fib, slots + 3, 1), GROUP_AGAIN);
		CHECK_EQUAL(fib_common_group(fib, slots + 4, 1), GROUP_DEFAULT);
		rig_destroy(rig);
	}
}

/* A port may receive before its link counts as up, and so before its subnet has routes. */
TEST(a_subnets_broadcast_is_dropped_though_it_has_no_route)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	rib_set_static(&rig->rib, net("0.0.0.0/0"), &HOP(NORTH));
	rig_set_link(rig, WEST, false);
	rig_input(rig, WEST, make_frame("10.0.0.255", IPPROTO_UDP, 40));
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_BROADCAST), 1);
	rig_destroy(rig);
}

TEST(a_nics_word_is_taken_only_for_plain_ipv4)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame frame = make_frame("10.0.2.2", IPPROTO_UDP, 40);

	IP_OF(frame)[IP_ID_AT] ^= 1;
	frame.flags = RTE_MBUF_F_RX_IP_CKSUM_GOOD;
	for (uint32_t row = 0; row < 4; row++) {
		rig->dataplane->ports[WEST].device.checks_checksums = row & 1;
		frame.packet_type = RTE_PTYPE_L3_IPV4 | (row & 2 ? 0 : RTE_PTYPE_TUNNEL_VXLAN);
		rig_input(rig, WEST, frame);
		CHECK_EQUAL(rig_unchecked_output(NORTH).length > 0, row == 3);
	}
	rig_destroy(rig);
}

/* Where a frame goes that has two paths. */
static uint32_t egress_of(struct rig *rig, uint32_t port, struct frame frame)
{
	rig_input(rig, port, frame);

	const bool is_north = rig_output(NORTH).length > 0;

	CHECK(is_north != (rig_output(EAST).length > 0));
	return is_north ? NORTH : EAST;
}

static void check_errors_follow(struct rig *rig, uint64_t *seed, uint32_t *north)
{
	static const uint8_t protocols[] = { IPPROTO_TCP, IPPROTO_UDP, IPPROTO_SCTP, IPPROTO_GRE };
	static const uint16_t errors[] = { ERROR_TOO_BIG, ERROR_PORT, ERROR_TTL, ERROR_PARAMETER };
	const uint32_t client = IPV4(10, 0, 2, 2), ports = random_next(seed);
	const uint8_t protocol = PICK(seed, protocols);
	struct frame request = make_frame("20.0.0.1", protocol, 40);
	struct frame error = make_frame("20.0.0.1", IPPROTO_ICMP, ICMP_SIZE + IP_SIZE + 8);
	struct frame answer =
		frame_with(make_frame("10.0.2.2", protocol, 40), IP_TTL_AT, 1 << 8 | protocol);

	put32(IP_OF(request) + IP_SOURCE_AT, client);
	put32(IP_OF(request) + IP_SIZE, ports);
	ip_seal(IP_OF(request));
	quote(&error, PICK(seed, errors), client, protocol, ports << 16 | ports >> 16);
	request.flags = error.flags = RTE_MBUF_F_RX_RSS_HASH;
	request.rss = random_next(seed);
	error.rss = random_next(seed);

	const uint32_t egress = egress_of(rig, WEST, request);

	*north += egress == NORTH;
	CHECK_EQUAL(egress_of(rig, WEST, error), egress);
	/* On the control lcore. */
	frame_add_options(&error, (const uint8_t[]){ 1, 1, 1, 1 }, 4);
	CHECK_EQUAL(egress_of(rig, WEST, error), egress);
	/* An error of our own, about the server's answer. */
	put32(IP_OF(answer) + IP_SOURCE_AT, ip("20.0.0.1"));
	put32(IP_OF(answer) + IP_SIZE, ports << 16 | ports >> 16);
	ip_seal(IP_OF(answer));
	CHECK_EQUAL(egress_of(rig, WEST, answer), egress);
	rig_wait(rig, 10);
}

TEST(an_icmp_error_reaches_the_anycast_server_of_its_flow)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	uint64_t seed = 1;

	rib_set_group(&rig->rib, RIB_OSPF, 1, (struct next_hop[]){ HOP(EAST), HOP(NORTH) }, 2);
	rib_set_route(&rig->rib, RIB_OSPF, net("20.0.0.0/8"), 1);
	for (enum vector_kind kind = VECTORS_NONE; kind < VECTOR_KINDS; kind++) {
		uint32_t north = 0;

		if (!can_run(kind))
			continue;
		test_context("%s", vector_names[kind]);
		rig->dataplane->vectors = path_of(kind);
		for (uint32_t flow = 0; flow < 100; flow++)
			check_errors_follow(rig, &seed, &north);
		CHECK(north > 20);
		CHECK(north < 80);
	}
	rig_destroy(rig);
}

TEST(bytes_are_counted_without_tags_and_only_if_they_left)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame tagged = frame_tagged(make_frame("10.0.20.2", IPPROTO_UDP, 166), 10);
	struct frame split = make_frame("10.0.1.2", IPPROTO_UDP, 266);

	rig_add_vlan(rig, SOUTH, 10);
	rig_add_vlan(rig, NORTH, 20);

	const struct traffic east = dataplane_traffic(rig->dataplane, EAST);
	const struct traffic vlan = dataplane_traffic(rig->dataplane, 20);

	for (uint32_t i = 0; i < 5; i++)
		rig_enqueue(WEST, &split);
	rig_wait(rig, 0);
	split.first_segment = 100;
	rig_input(rig, WEST, split);
	rig_input(rig, WEST, frame_with(split, IP_DESTINATION_AT, 0x7f00));
	tagged.bytes[4] = 10;
	rig_input(rig, SOUTH, tagged);
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, WEST).received_bytes, 7 * 300);
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, EAST).sent_bytes - east.sent_bytes, 6 * 300);
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, 10).received_bytes, 200);
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, 20).sent_bytes - vlan.sent_bytes, 200);

	/* Until the port takes no more, part of the way through a burst. */
	split.first_segment = 0;
	while (dataplane_drops(rig->dataplane, DROP_TX_FULL) == 0) {
		for (uint32_t i = 0; i < BURST; i++)
			rig_enqueue(WEST, &split);
		rig_wait(rig, 0);
	}

	const struct traffic full = dataplane_traffic(rig->dataplane, EAST);

	CHECK_EQUAL(full.sent_bytes - east.sent_bytes, (full.sent - east.sent) * 300);
	rig_destroy(rig);
}
