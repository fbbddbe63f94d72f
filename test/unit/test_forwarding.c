/* The worker's checks and rewriting (RFC 1812 5.2 and 5.3), and the tables that it reads. */
#include <rte_launch.h>

#include "base/random.h"
#include "dataplane/flow.h"
#include "dataplane/worker.h"
#include "unit/rig.h"

#define HOP(port) ((struct next_hop){ port, IPV4(10, 0, port, 2) })

static uint64_t all_drops(const struct rig *rig)
{
	uint64_t total = 0;

	for (enum drop drop = 0; drop < DROP_COUNT; drop++)
		total += dataplane_drops(rig->dataplane, drop);
	return total;
}

TEST(a_packet_is_rewritten_for_its_next_hop_whatever_its_checksum)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame in = make_frame("10.0.2.2", IPPROTO_UDP, 100);

	in.length += 30;
	for (uint32_t id = 0; id <= UINT16_MAX; id++) {
		struct frame expected =
			frame_with(frame_with(in, IP_ID_AT, id), IP_TTL_AT, 63 << 8 | IPPROTO_UDP);

		rig_input(rig, WEST, frame_with(in, IP_ID_AT, id));

		struct frame out = rig_output(NORTH);

		CHECK_EQUAL(mac_pack(out.bytes), HOST_MAC(NORTH));
		CHECK_EQUAL(mac_pack(out.bytes + ETHER_SOURCE_AT), OWN_MAC(NORTH));
		CHECK_EQUAL(out.length, ETHER_SIZE + 120);
		CHECK(memcmp(IP_OF(out), IP_OF(expected), 120) == 0);
	}
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, NORTH).sent,
		    65537); /* and one ARP announcement */
	rig_destroy(rig);
}

static void check_dropped(struct rig *rig, struct frame frame, enum drop reason)
{
	uint64_t before = dataplane_drops(rig->dataplane, reason), total = all_drops(rig);

	test_context("%s", drop_info[reason].name);
	rig_input(rig, WEST, frame);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, reason), before + 1);
	CHECK_EQUAL(all_drops(rig), total + 1);
	for (uint32_t port = 0; port < RIG_PORTS; port++)
		CHECK_EQUAL(rig_output(port).length, 0);
}

static struct frame with_byte(struct frame frame, uint32_t at, uint8_t value)
{
	frame.bytes[at] = value;
	return frame;
}

static struct frame cut_to(struct frame frame, uint32_t length)
{
	frame.length = length;
	return frame;
}

TEST(each_faulty_frame_is_dropped_in_silence_under_its_own_name)
{
	static const char *const bad_sources[] = { "0.0.0.0",	 "0.1.2.3",   "127.0.0.1",
						   "224.0.0.9",	 "240.0.0.1", "255.255.255.255",
						   "10.0.0.255", "10.0.0.1" };
	static const struct {
		const char *address;
		enum drop reason;
	} destinations[] = {
		{ "0.0.0.0", DROP_MARTIAN_DESTINATION },
		{ "127.0.0.1", DROP_MARTIAN_DESTINATION },
		{ "240.0.0.1", DROP_MARTIAN_DESTINATION },
		{ "224.0.0.5", DROP_MULTICAST },
		{ "239.1.1.1", DROP_MULTICAST },
		{ "255.255.255.255", DROP_BROADCAST },
		{ "10.0.2.255", DROP_BROADCAST },
		{ "10.0.2.0", DROP_BROADCAST },
		{ "192.0.2.1", DROP_BLACKHOLE },
	};
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame good = make_frame("10.0.2.2", IPPROTO_UDP, 40);

	rib_set_static(&rig->rib, net("0.0.0.0/0"), &HOP(NORTH));
	rib_set_static(&rig->rib, net("192.0.2.0/24"), NULL);
	check_dropped(rig, cut_to(good, 10), DROP_RUNT);
	check_dropped(rig, cut_to(good, 33), DROP_RUNT);
	check_dropped(rig, cut_to(good, good.length - 1), DROP_IP_LENGTH);
	check_dropped(rig, with_byte(good, 5, 9), DROP_OTHER_STATION);
	check_dropped(rig, with_byte(good, 0, 0xff), DROP_LINK_BROADCAST);
	check_dropped(rig, with_byte(good, ETHER_TYPE_AT, 0x86), DROP_ETHERTYPE);
	check_dropped(rig, frame_tagged(good, 7), DROP_VLAN);
	check_dropped(rig, with_byte(good, ETHER_SIZE + IP_ID_AT, 1), DROP_IP_CHECKSUM);
	check_dropped(rig, frame_with(good, 0, 0x6500), DROP_IP_VERSION);
	check_dropped(rig, frame_with(good, 0, 0x4400), DROP_IP_HEADER_LENGTH);
	check_dropped(rig, frame_with(good, IP_LENGTH_AT, 19), DROP_IP_LENGTH);
	for (size_t i = 0; i < COUNT_OF(bad_sources); i++)
		check_dropped(rig,
			      frame_with(frame_with(good, IP_SOURCE_AT, ip(bad_sources[i]) >> 16),
					 IP_SOURCE_AT + 2, ip(bad_sources[i])),
			      DROP_MARTIAN_SOURCE);
	for (size_t i = 0; i < COUNT_OF(destinations); i++)
		check_dropped(rig, make_frame(destinations[i].address, IPPROTO_UDP, 40),
			      destinations[i].reason);
	rig_destroy(rig);
}

static void feed_damaged_frames(uint64_t seed)
{
	static const char *const destinations[] = { "10.0.0.1", "10.0.1.2", "10.0.2.9", "224.0.0.5",
						    "8.8.8.8" };
	static const uint8_t protocols[] = { IPPROTO_ICMP, IPPROTO_UDP, PROTOCOL_OSPF };
	static const uint8_t option_bytes[] = { 0, 1, 3, 4, 5, 7, 8, 12, 68, 131, 137, 148 };
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	for (int i = 0; i < 20000; i++) {
		struct frame frame = make_frame(destinations[random_below(&seed, 5)],
						protocols[random_below(&seed, 3)],
						random_below(&seed, 2) ? random_below(&seed, 32)
								       : random_below(&seed, 1400));
		uint8_t options[40];

		for (size_t at = 0; at < sizeof(options); at++)
			options[at] = option_bytes[random_below(&seed, sizeof(option_bytes))];
		frame_add_options(&frame, options,
				  random_below(&seed, 2) * 4 * random_below(&seed, 11));
		frame = frame_with(frame, IP_FRAGMENT_AT,
				   random_below(&seed, 3) ? 0 : random_next(&seed) & 0x6003);
		for (uint32_t flips = random_below(&seed, 3); flips > 0; flips--)
			frame.bytes[random_below(&seed, 48)] ^= 1 << random_below(&seed, 8);
		if (random_below(&seed, 4) > 0)
			ip_seal(IP_OF(frame));
		rig_input(rig, WEST, frame);
		rig_wait(rig, 1);
		for (uint32_t port = 0; port < RIG_PORTS; port++)
			while ((frame = rig_output(port)).length > 0)
				CHECK(frame.length <=
				      (uint32_t)rig->dataplane->interfaces[port].mtu + ETHER_SIZE);
	}
	CHECK(rig->ospf_packets > 0);
	CHECK(dataplane_drops(rig->dataplane, DROP_IP_OPTIONS) > 0);
	rig_destroy(rig);
}

TEST(damaged_frames_do_no_harm)
{
	test_each_seed(3, feed_damaged_frames);
}

TEST(hellos_have_their_own_ring_unless_they_are_numbered)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame frame = make_frame("224.0.0.5", PROTOCOL_OSPF, 44);
	uint8_t *ospf = IP_OF(frame) + IP_SIZE;

	ospf[1] = 4;
	for (int i = 0; i < 5000; i++) {
		rig_enqueue(WEST, &frame);
		worker_poll(rig->dataplane->workers);
	}
	ospf[1] = 1;
	rig_enqueue(WEST, &frame);
	put16(ospf + 14, 2);
	rig_enqueue(WEST, &frame);
	worker_poll(rig->dataplane->workers);
	CHECK_EQUAL(rte_ring_count(rig->dataplane->punts[PUNT_HELLO]), 1);
	rig_wait(rig, 0);
	CHECK_EQUAL(rig->ospf_packets + dataplane_drops(rig->dataplane, DROP_RING_FULL + PUNT_OSPF),
		    5002);
	rig_destroy(rig);
}

TEST(equal_paths_share_flows_and_a_fallen_link_moves_only_its_own)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	int before[1500], shares[RIG_PORTS] = { 0 };

	rib_set_group(&rig->rib, RIB_OSPF, 1,
		      (struct next_hop[]){ HOP(WEST), HOP(EAST), HOP(NORTH) }, 3);
	rib_set_route(&rig->rib, RIB_OSPF, net("0.0.0.0/0"), 1);
	for (uint32_t flow = 0; flow < COUNT_OF(before); flow++) {
		before[flow] = rig_egress(rig, ip("8.8.8.8"), flow);
		CHECK(before[flow] >= 0);
		shares[before[flow]]++;
	}
	CHECK(shares[WEST] > 400);
	CHECK(shares[EAST] > 400);
	CHECK(shares[NORTH] > 400);
	for (int step = 0; step < 3; step++) {
		/* First the link alone, then the new set of next hops, then both back. */
		rig_set_link(rig, EAST, step == 2);
		if (step > 0)
			rib_set_group(&rig->rib, RIB_OSPF, 1,
				      (struct next_hop[]){ HOP(WEST), HOP(NORTH), HOP(EAST) },
				      (uint32_t)step + 1);
		for (uint32_t flow = 0; flow < COUNT_OF(before); flow++) {
			int egress = rig_egress(rig, ip("8.8.8.8"), flow);

			if (before[flow] == EAST && step < 2)
				CHECK(egress == WEST || egress == NORTH);
			else
				CHECK_EQUAL(egress, before[flow]);
		}
	}
	rig_destroy(rig);
}

TEST(connected_then_static_then_learned)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	rib_set_static(&rig->rib, net("10.0.1.0/24"), &HOP(NORTH));
	rib_set_group(&rig->rib, RIB_OSPF, 1, &HOP(WEST), 1);
	rib_set_route(&rig->rib, RIB_OSPF, net("10.0.1.0/24"), 1);
	CHECK_EQUAL(rig_egress(rig, ip("10.0.1.2"), 0), EAST);
	rig_set_link(rig, EAST, false);
	CHECK_EQUAL(rig_egress(rig, ip("10.0.1.2"), 0), NORTH);
	rig_set_link(rig, NORTH, false);
	rib_set_static(&rig->rib, net("10.0.1.0/24"), &HOP(NORTH));
	CHECK_EQUAL(rig_egress(rig, ip("10.0.1.2"), 0), WEST);
	rib_set_route(&rig->rib, RIB_OSPF, net("10.0.1.0/24"), 0);
	CHECK_EQUAL(rig_egress(rig, ip("10.0.1.2"), 0), -1);
	rig_set_link(rig, EAST, true);
	CHECK_EQUAL(rig_egress(rig, ip("10.0.1.2"), 0), EAST);
	rig_destroy(rig);
}

TEST(routes_past_the_limit_wait_for_room)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 2);

	rib_set_group(&rig->rib, RIB_OSPF, 1, &HOP(NORTH), 1);
	for (uint32_t i = 1; i <= 3; i++)
		rib_set_route(&rig->rib, RIB_OSPF, prefix_of(IPV4(20, i, 0, 0), 16), 1);
	CHECK_EQUAL(rig->rib.waiting.count, 1);
	CHECK_EQUAL(rig_egress(rig, ip("20.3.0.1"), 0), -1);
	rib_set_route(&rig->rib, RIB_OSPF, net("20.1.0.0/16"), 0);
	rig_wait(rig, 0);
	CHECK_EQUAL(rig->rib.waiting.count, 0);
	CHECK_EQUAL(rig_egress(rig, ip("20.3.0.1"), 0), NORTH);
	rig_destroy(rig);
}

/* rte_fib rounds its blocks up, so how many go in is not fixed. */
TEST(routes_that_wait_for_a_block_hold_no_other_back)
{
	for (enum fib_kind kind = FIB_RTE_FIB; kind <= FIB_RTE_LPM; kind++) {
		struct rig *rig = rig_create_with_blocks(kind, 300, 16);
		uint32_t hosts = 0, networks = 0;

		rib_set_static(&rig->rib, net("40.0.0.1/32"), &HOP(EAST));
		rig_set_link(rig, EAST, false);
		rib_set_static(&rig->rib, net("40.0.0.1/32"), &HOP(EAST));
		rib_set_group(&rig->rib, RIB_OSPF, 1, &HOP(NORTH), 1);
		while (rig->rib.waiting.count < 100)
			rib_set_route(&rig->rib, RIB_OSPF, prefix_of(IPV4(20, 0, hosts++, 1), 32),
				      1);
		while (rig->rib.waiting.count < 101)
			rib_set_route(&rig->rib, RIB_OSPF,
				      prefix_of(IPV4(30, 0, 0, 0) + 256 * networks++, 24), 1);
		rib_set_route(&rig->rib, RIB_OSPF, net("30.0.0.0/24"), 0);
		rig_wait(rig, 10);
		CHECK_EQUAL(rig_egress(rig, IPV4(30, 0, 0, 1) + 256 * (networks - 1), 0), NORTH);

		rig_set_link(rig, EAST, true);
		rib_set_static(&rig->rib, net("40.0.0.1/32"), &HOP(EAST));
		CHECK(rib_is_waiting(&rig->rib, net("40.0.0.1/32")));
		for (uint32_t i = 1; i < hosts; i++)
			rib_set_route(&rig->rib, RIB_OSPF, prefix_of(IPV4(20, 0, i, 1), 32), 0);
		rig_wait(rig, 10);
		CHECK_EQUAL(rig->rib.waiting.count, 0);
		CHECK_EQUAL(rig_egress(rig, ip("40.0.0.1"), 0), EAST);
		rig_destroy(rig);
	}
}

TEST(routers_in_a_row_split_flows_differently)
{
	for (uint32_t id = 1; id <= 20; id++) {
		struct frame frame = make_frame("8.8.8.8", IPPROTO_UDP, 8);
		uint32_t shares[2][2] = { { 0 } };

		for (uint32_t port = 0; port < 4000; port++) {
			put16(IP_OF(frame) + IP_SIZE, port);
			shares[flow_hash(IP_OF(frame), (uint32_t)hash_mix(id)) % ECMP_BUCKETS < 512]
			      [flow_hash(IP_OF(frame), (uint32_t)hash_mix(id + 1)) % ECMP_BUCKETS <
			       512]++;
		}
		CHECK(shares[0][0] > 850);
		CHECK(shares[0][1] > 850);
		CHECK(shares[1][0] > 850);
		CHECK(shares[1][1] > 850);
	}
}

struct plain_route {
	struct prefix prefix;
	int port; /* -1 while it is absent */
};

static int plain_lookup(const struct plain_route *routes, size_t count, uint32_t address)
{
	const struct plain_route *best = NULL;

	for (const struct plain_route *route = routes; route < routes + count; route++)
		if (route->port >= 0 && prefix_contains(route->prefix, address) &&
		    (best == NULL || route->prefix.length > best->prefix.length))
			best = route;
	return best != NULL ? best->port : -1;
}

/* Few enough that prefixes nest and fill whole /24s. */
static uint32_t crowded_address(uint64_t *seed)
{
	return IPV4(20, 0, 0, 0) | (random_next(seed) & 0x000103e1);
}

static void change_routes_at_random(uint64_t seed)
{
	struct plain_route routes[150] = { { { 0, 0 }, -1 } };
	struct rig *rig = rig_create(seed % 2 ? FIB_RTE_FIB : FIB_RTE_LPM, COUNT_OF(routes));
	size_t count = 1;

	while (count < COUNT_OF(routes)) {
		struct prefix prefix =
			prefix_of(crowded_address(&seed), 14 + random_below(&seed, 19));
		size_t same = 0;

		while (same < count && !prefix_equal(routes[same].prefix, prefix))
			same++;
		if (same == count)
			routes[count++] = (struct plain_route){ prefix, -1 };
	}
	for (uint32_t port = WEST; port <= NORTH; port++)
		rib_set_group(&rig->rib, RIB_OSPF, port + 1, &HOP(port), 1);
	for (int step = 0; step < 6000; step++) {
		struct plain_route *route = &routes[random_below(&seed, COUNT_OF(routes))];
		/* The table fills and empties by turns. */
		int port = random_below(&seed, 1000) < (uint32_t)step % 1000
				   ? -1
				   : (int)random_below(&seed, 3);

		if (port != route->port)
			rib_set_route(&rig->rib, RIB_OSPF, route->prefix, (uint32_t)port + 1);
		route->port = port;
		for (int probe = 0; probe < 3; probe++) {
			uint32_t address = probe == 0 && route != routes
						   ? prefix_last(route->prefix)
						   : crowded_address(&seed);

			CHECK_EQUAL(rig_egress(rig, address, 0),
				    plain_lookup(routes, count, address));
		}
		CHECK_EQUAL(rig->rib.waiting.count, 0);
	}
	rig_destroy(rig);
}

TEST(both_tables_follow_random_changes)
{
	test_each_seed(4, change_routes_at_random);
}

TEST(a_running_worker_never_takes_a_third_path)
{
	for (enum fib_kind kind = FIB_RTE_FIB; kind <= FIB_RTE_LPM; kind++) {
		struct rig *rig = rig_create(kind, 16);
		struct frame probe = make_frame("20.0.0.9", IPPROTO_UDP, 8);
		uint32_t sent = 0, arrived = 0;

		for (uint32_t port = WEST; port <= NORTH; port++)
			rib_set_group(&rig->rib, RIB_OSPF, port + 1, &HOP(port), 1);
		rib_set_route(&rig->rib, RIB_OSPF, net("20.0.0.0/24"), NORTH + 1);
		rib_set_route(&rig->rib, RIB_OSPF, net("30.0.0.0/24"), EAST + 1);
		dataplane_start(rig->dataplane);
		/* The two /24s take turns with one block, while the probe's own route stays. */
		for (uint32_t round = 0; round < 3000; round++) {
			struct prefix host = { round % 2 ? ip("20.0.0.1") : ip("30.0.0.1"), 32 };

			rib_set_route(&rig->rib, RIB_OSPF, host, WEST + 1);
			CHECK_EQUAL(rig->rib.waiting.count, 0);
			for (int i = 0; i < 4 && sent - arrived < 512; i++, sent++)
				rig_enqueue(WEST, &probe);
			rib_set_route(&rig->rib, RIB_OSPF, host, 0);
			while (rig_output(NORTH).length > 0)
				arrived++;
		}
		dataplane_stop(rig->dataplane);
		rig_wait(rig, 0);
		while (rig_output(NORTH).length > 0)
			arrived++;
		CHECK(sent >= 512);
		CHECK_EQUAL(arrived, sent);
		rig_destroy(rig);
	}
}

/* Nested prefixes change between north and east. The west is what a freed entry would give. */
static void change_under_traffic(uint64_t seed)
{
	static const char *const nested[] = { "20.0.0.0/16", "20.0.0.0/24", "20.0.0.0/25",
					      "20.0.0.8/29", "20.0.0.9/32" };
	struct rig *rig = rig_create(seed % 2 ? FIB_RTE_FIB : FIB_RTE_LPM, 16);
	struct frame probe = make_frame("20.0.0.9", IPPROTO_UDP, 8), out;
	bool is_present[COUNT_OF(nested)] = { false };
	uint32_t sent = 0, arrived = 0, last[RIG_PORTS] = { 0 };

	for (uint32_t port = WEST; port <= NORTH; port++)
		rib_set_group(&rig->rib, RIB_OSPF, port + 1, &HOP(port), 1);
	rib_set_route(&rig->rib, RIB_OSPF, net("0.0.0.0/0"), WEST + 1);
	rib_set_route(&rig->rib, RIB_OSPF, net("20.0.0.0/8"), NORTH + 1);
	dataplane_start(rig->dataplane);
	for (uint32_t step = 0; step < 2000 || arrived < sent; step++) {
		uint32_t which = random_below(&seed, COUNT_OF(nested));
		uint32_t group = is_present[which] && random_below(&seed, 2)
					 ? 0
					 : EAST + 1 + random_below(&seed, 2);

		for (int i = 0; step < 2000 && i < 8 && sent - arrived < 512; i++) {
			put32(IP_OF(probe) + IP_SIZE + 4, ++sent);
			rig_enqueue(WEST, &probe);
		}
		rib_set_route(&rig->rib, RIB_OSPF, net(nested[which]), group);
		is_present[which] = group != 0;
		rib_set_route(&rig->rib, RIB_OSPF, net("30.0.0.9/32"), step % 2 ? 0 : WEST + 1);
		for (uint32_t port = EAST; port <= NORTH; port++) {
			for (; (out = rig_output(port)).length > 0; arrived++) {
				CHECK(get32(IP_OF(out) + IP_SIZE + 4) > last[port]);
				last[port] = get32(IP_OF(out) + IP_SIZE + 4);
			}
		}
		if (rig_output(WEST).length > 0 || all_drops(rig) > 0 ||
		    dataplane_has_punts(rig->dataplane))
			break;
	}
	dataplane_stop(rig->dataplane);
	CHECK_EQUAL(arrived, sent);
	rig_destroy(rig);
}

TEST(a_packet_takes_the_old_path_or_the_new_and_keeps_its_order)
{
	test_each_seed(4, change_under_traffic);
}
