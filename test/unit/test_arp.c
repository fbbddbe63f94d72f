#include "ip/arp.h"
#include "ip/icmp.h"
#include "ip/link.h"
#include "unit/rig.h"

#define OLD_MAC 0x0a0000000002ULL
#define NEW_MAC 0x0b0000000002ULL

static void hear(struct rig *rig, uint32_t port, uint32_t operation, uint64_t mac,
		 const char *sender, const char *target)
{
	struct frame frame = make_arp(operation, 0, ip(sender), ip(target));

	memcpy(IP_OF(frame) + ARP_SENDER_MAC_AT, &mac, MAC_LENGTH);
	rig_input(rig, port, frame);
}

static void expect_arp(uint32_t port, uint32_t operation, uint64_t to, const char *target)
{
	struct frame frame = rig_output(port);

	CHECK_EQUAL(frame.length, ETHER_MIN_FRAME);
	CHECK_EQUAL(get16(frame.bytes + ETHER_TYPE_AT), ETHER_TYPE_ARP);
	CHECK_EQUAL(get16(frame.bytes + 20), operation);
	CHECK_EQUAL(mac_pack(frame.bytes + 22), OWN_MAC(port));
	CHECK_EQUAL(mac_pack(frame.bytes), to);
	CHECK_EQUAL(get32(frame.bytes + 38), ip(target));
}

static uint64_t sent_to(struct rig *rig, const char *destination)
{
	rig_input(rig, WEST, make_frame(destination, IPPROTO_UDP, 8));

	struct frame frame = rig_output(NORTH);

	return mac_pack(frame.bytes);
}

TEST(the_first_packets_wait_for_the_reply_in_order)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	for (uint32_t id = 0; id < 3; id++)
		rig_input(rig, WEST,
			  frame_with(make_frame("10.0.2.9", IPPROTO_UDP, 8), IP_ID_AT, id));
	expect_arp(NORTH, 1, BROADCAST_MAC, "10.0.2.9");
	CHECK_EQUAL(rig_output(NORTH).length, 0);
	hear(rig, NORTH, 2, OLD_MAC, "10.0.2.9", "10.0.2.1");
	for (uint32_t id = 0; id < 3; id++) {
		struct frame frame = rig_output(NORTH);

		CHECK_EQUAL(mac_pack(frame.bytes), OLD_MAC);
		CHECK_EQUAL(get16(IP_OF(frame) + IP_ID_AT), id);
		CHECK_EQUAL(IP_OF(frame)[IP_TTL_AT], 63);
	}
	rig_destroy(rig);
}

TEST(clearing_forgets_a_host_and_asks_for_a_next_hop_without_loss)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	const struct next_hop host = { NORTH, ip("10.0.2.8") }, router = { NORTH, ip("10.0.2.9") };

	hear(rig, NORTH, 2, OLD_MAC, "10.0.2.8", "10.0.2.1");
	hear(rig, NORTH, 2, OLD_MAC, "10.0.2.9", "10.0.2.1");
	rib_set_static(&rig->rib, net("20.0.0.0/8"), &router);
	arp_clear(&rig->stack, host);
	arp_clear(&rig->stack, router);
	rig_wait(rig, 0);
	expect_arp(NORTH, 1, BROADCAST_MAC, "10.0.2.9");
	CHECK_EQUAL(sent_to(rig, "20.0.0.1"), OLD_MAC);
	hear(rig, NORTH, 2, NEW_MAC, "10.0.2.9", "10.0.2.1");
	CHECK_EQUAL(sent_to(rig, "20.0.0.1"), NEW_MAC);
	rig_input(rig, WEST, make_frame("10.0.2.8", IPPROTO_UDP, 8));
	expect_arp(NORTH, 1, BROADCAST_MAC, "10.0.2.8");
	rig_destroy(rig);
}

TEST(a_dead_next_hop_holds_little_and_works_once_it_answers)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	uint32_t errors = 0;

	rib_set_static(&rig->rib, net("20.0.0.0/8"), &(struct next_hop){ NORTH, ip("10.0.2.9") });
	for (int i = 0; i < 100; i++)
		rig_input(rig, WEST, make_frame("20.0.0.1", IPPROTO_UDP, 8));
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ARP_QUEUE), 52);
	rig_wait(rig, SECONDS(3));
	for (struct frame frame; (frame = rig_output(WEST)).length > 0; errors++)
		CHECK_EQUAL(get16(IP_OF(frame) + IP_SIZE), ERROR_HOST);
	CHECK_EQUAL(errors, 48);
	CHECK_EQUAL(rig->stack.held_bytes, 0);
	rig_wait(rig, SECONDS(100));
	while (rig_output(NORTH).length > 0)
		continue;
	hear(rig, NORTH, 2, OLD_MAC, "10.0.2.9", "10.0.2.1");
	CHECK_EQUAL(sent_to(rig, "20.0.0.1"), OLD_MAC);
	rig_destroy(rig);
}

TEST(entries_follow_their_neigh_and_age)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	uint32_t entries = rig->stack.arp_entries.count;

	hear(rig, NORTH, 1, OLD_MAC, "10.0.2.9", "10.0.2.1");
	expect_arp(NORTH, 2, OLD_MAC, "10.0.2.9");
	CHECK_EQUAL(sent_to(rig, "10.0.2.9"), OLD_MAC);
	hear(rig, NORTH, 1, NEW_MAC, "10.0.2.9", "10.0.2.77");
	CHECK_EQUAL(sent_to(rig, "10.0.2.9"), NEW_MAC);

	rig_wait(rig, SECONDS(31));
	expect_arp(NORTH, 1, NEW_MAC, "10.0.2.9");
	expect_arp(NORTH, 1, BROADCAST_MAC, "10.0.2.9");
	CHECK_EQUAL(sent_to(rig, "10.0.2.9"), NEW_MAC);
	hear(rig, NORTH, 2, OLD_MAC, "10.0.2.9", "10.0.2.1");
	CHECK_EQUAL(sent_to(rig, "10.0.2.9"), OLD_MAC);
	rig_wait(rig, SECONDS(40));
	CHECK_EQUAL(rig->stack.arp_entries.count, entries);

	rig_set_link(rig, EAST, false);
	rig_set_link(rig, EAST, true);
	rig_wait(rig, 0);
	expect_arp(EAST, 1, BROADCAST_MAC, "10.0.1.1");
	rig_destroy(rig);
}

TEST(static_entries_and_our_own_address_cannot_be_taken)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	hear(rig, NORTH, 2, NEW_MAC, "10.0.2.2", "10.0.2.1");
	hear(rig, NORTH, 1, NEW_MAC, "10.0.2.1", "10.0.2.1");
	hear(rig, NORTH, 1, BROADCAST_MAC, "10.0.2.8", "10.0.2.1");
	hear(rig, NORTH, 1, NEW_MAC, "10.0.2.8", "10.0.2.7");
	rig_wait(rig, SECONDS(500));
	CHECK_EQUAL(sent_to(rig, "10.0.2.2"), HOST_MAC(NORTH));
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ARP_CONFLICT), 1);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ARP_MALFORMED), 1);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ARP_OTHER), 1);
	rig_destroy(rig);
}

TEST(peers_on_a_31_and_outside_any_subnet_are_resolved)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	hear(rig, SOUTH, 1, OLD_MAC, "10.0.3.1", "10.0.3.0");
	expect_arp(SOUTH, 2, OLD_MAC, "10.0.3.1");
	CHECK_EQUAL(rig_egress(rig, ip("10.0.3.1"), 0), SOUTH);

	rib_set_group(&rig->rib, RIB_OSPF, 1, &(struct next_hop){ SOUTH, ip("192.0.2.9") }, 1);
	rib_set_route(&rig->rib, RIB_OSPF, net("20.0.0.0/8"), 1);
	hear(rig, SOUTH, 1, NEW_MAC, "192.0.2.9", "10.0.3.0");
	expect_arp(SOUTH, 1, BROADCAST_MAC, "192.0.2.9");
	expect_arp(SOUTH, 2, NEW_MAC, "192.0.2.9");
	CHECK_EQUAL(rig_egress(rig, ip("20.0.0.1"), 0), SOUTH);
	rig_destroy(rig);
}

TEST(only_a_static_entry_may_have_a_multicast_address)
{
	const struct mac cluster = { { 0x03, 0xbf, 10, 0, 2, 9 } };
	const uint64_t mac = mac_pack(cluster.bytes);
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);

	hear(rig, NORTH, ARP_REQUEST, mac, "10.0.2.9", "10.0.2.1");
	CHECK_EQUAL(rig_output(NORTH).length, 0);
	CHECK(arp_add_static(&rig->stack, (struct next_hop){ NORTH, ip("10.0.2.9") }, cluster));
	CHECK_EQUAL(sent_to(rig, "10.0.2.9"), mac);
	hear(rig, NORTH, ARP_REQUEST, mac, "10.0.2.9", "10.0.2.1");
	expect_arp(NORTH, ARP_REPLY, mac, "10.0.2.9");
	hear(rig, NORTH, ARP_REQUEST, BROADCAST_MAC, "10.0.2.9", "10.0.2.1");
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ARP_MALFORMED), 2);
	rig_destroy(rig);
}
