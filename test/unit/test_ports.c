/* VLANs, policing, and what goes first when a port is full. */
#include "dataplane/ports.h"
#include "dataplane/worker.h"
#include "ip/output.h"
#include "unit/rig.h"

static struct frame to_mac(struct frame frame, uint64_t mac)
{
	memcpy(frame.bytes, &mac, MAC_LENGTH);
	return frame;
}

TEST(vlans_are_interfaces_of_their_own)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame in = to_mac(make_frame("10.0.11.2", IPPROTO_UDP, 1480), OWN_MAC(10)), out;

	rig_add_vlan(rig, WEST, 10);
	rig_add_vlan(rig, WEST, 11);
	rig_input(rig, WEST, frame_tagged(in, 10));
	out = rig_output(WEST);
	CHECK_EQUAL(out.length, 1518);
	CHECK_EQUAL(get32(out.bytes + ETHER_TYPE_AT), 0x8100000b);
	CHECK_EQUAL(mac_pack(out.bytes), HOST_MAC(11));
	CHECK_EQUAL(mac_pack(out.bytes + 6), OWN_MAC(11));
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, 10).received, 1);
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, 11).sent, 2);
	CHECK_EQUAL(dataplane_traffic(rig->dataplane, WEST).received, 0);

	/* An error goes back by the slow path, with its tag. */
	in = frame_with(frame_with(in, IP_TTL_AT, 1 << 8 | IPPROTO_UDP), IP_SOURCE_AT + 2,
			10 << 8 | 2);
	rig_input(rig, WEST, frame_tagged(in, 10));
	out = rig_output(WEST);
	CHECK_EQUAL(get32(out.bytes + ETHER_TYPE_AT), 0x8100000a);
	CHECK_EQUAL(ip_source(IP_OF(out) + 4), ip("10.0.10.1"));

	/* A second tag is no way into another VLAN. */
	rig_input(rig, WEST, frame_tagged(frame_tagged(in, 11), 10));
	rig_input(rig, WEST, frame_tagged(in, 12));
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ETHERTYPE), 1);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_VLAN), 1);
	rig_destroy(rig);
}

TEST(a_tag_with_only_a_priority_is_no_vlan)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame in = make_frame("10.0.2.2", IPPROTO_UDP, 40);

	rig_input(rig, WEST, frame_tagged(in, 0xa000));
	CHECK_EQUAL(rig_output(NORTH).length, in.length);
	rig_destroy(rig);
}

TEST(each_class_is_policed_and_counted_apart)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	struct frame frames[PUNT_COUNT] = {
		[PUNT_BFD] = frame_with(frame_with(make_frame("10.0.0.1", 0, 32), IP_TTL_AT,
						   BFD_TTL << 8 | IPPROTO_UDP),
					IP_SIZE + UDP_DESTINATION_AT, BFD_PORT),
		[PUNT_HELLO] = make_frame("224.0.0.5", PROTOCOL_OSPF, 44), /* byte 1 is 1 */
		[PUNT_ARP_REPLY] = make_arp(ARP_REPLY, 0, ip("10.0.0.2"), ip("10.0.0.1")),
		[PUNT_OSPF] = make_frame("224.0.0.5", PROTOCOL_OSPF, 8),
		[PUNT_ARP] = make_arp(ARP_REPLY, 0, ip("10.0.0.3"), ip("10.0.0.1")),
		[PUNT_KERNEL] = make_frame("10.0.0.1", IPPROTO_TCP, 20),
		[PUNT_LOCAL] = make_frame("10.0.0.1", IPPROTO_ICMP, 8),
		[PUNT_UNRESOLVED] = make_frame("10.0.2.3", IPPROTO_UDP, 8),
		[PUNT_OVERSIZE] = make_frame("10.0.1.2", IPPROTO_UDP, 700),
		[PUNT_OPTIONS] = make_frame("10.0.2.2", IPPROTO_UDP, 8),
		[PUNT_TTL] = frame_with(make_frame("10.0.2.2", 0, 8), IP_TTL_AT, 1 << 8),
		[PUNT_NO_ROUTE] = make_frame("8.8.8.8", IPPROTO_UDP, 8),
	};

	frame_add_options(&frames[PUNT_OPTIONS], (const uint8_t[]){ 1, 1, 1, 1 }, 4);
	for (enum punt punt = 0; punt < PUNT_COUNT; punt++) {
		const uint32_t burst = punt_info[punt].ring_size;

		test_context("%s", punt_info[punt].name);
		/* So dear that none comes back while the test runs. */
		rig->dataplane->punt_costs[punt] = 1ULL << 44;
		for (uint32_t i = 0; i < burst + 100; i++) {
			rig_enqueue(WEST, &frames[punt]);
			worker_poll(rig->dataplane->workers);
		}
		CHECK_EQUAL(dataplane_punted(rig->dataplane, punt), burst - 1);
		CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_RING_FULL + punt), 1);
		CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_POLICED + punt), 100);
	}
	/* Another port has its own allowance. */
	rig_enqueue(NORTH, (struct frame[]){ to_mac(frames[PUNT_HELLO], OWN_MAC(NORTH)) });
	worker_poll(rig->dataplane->workers);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_POLICED + PUNT_HELLO), 100);
	rig_destroy(rig);
}

TEST(a_policer_gives_back_at_its_rate)
{
	struct policer policer = { 0 };

	CHECK_EQUAL(policer_take(&policer, 1000, 10, 50, 64), 50);
	CHECK_EQUAL(policer_take(&policer, 1009, 10, 50, 64), 0);
	CHECK_EQUAL(policer_take(&policer, 1035, 10, 50, 64), 3);
	CHECK_EQUAL(policer_take(&policer, 1040, 10, 50, 64), 1);
	CHECK_EQUAL(policer_take(&policer, 9000, 10, 50, 64), 50);
}

TEST(a_hello_gets_the_first_room_on_a_full_port)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	const struct frame data = make_frame("10.0.2.2", IPPROTO_UDP, 8);
	const struct ip_fields hello = { ip("10.0.2.1"), ip("224.0.0.5"), PROTOCOL_OSPF, 0, 1 };
	uint32_t hellos = 0;

	while (dataplane_drops(rig->dataplane, DROP_TX_FULL) == 0)
		rig_input(rig, WEST, data);
	output_on_link(&rig->stack, (struct next_hop){ NORTH, hello.destination }, &hello,
		       data.bytes, 44);
	rig_input(rig, WEST, data);
	CHECK(rig_output(NORTH).length > 0);
	rig_input(rig, WEST, data);
	for (struct frame out; (out = rig_output(NORTH)).length > 0;)
		hellos += IP_OF(out)[IP_PROTOCOL_AT] == PROTOCOL_OSPF;
	CHECK_EQUAL(hellos, 1);
	rig_destroy(rig);
}

TEST(a_paused_port_is_neither_read_nor_written)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 16);
	const struct port_device north = rig->dataplane->ports[NORTH].device;

	port_pause(rig->dataplane, NORTH);
	rig_input(rig, WEST, make_frame("10.0.2.2", IPPROTO_UDP, 8));
	rig_input(rig, NORTH, to_mac(make_frame("10.0.1.2", IPPROTO_UDP, 8), OWN_MAC(NORTH)));
	CHECK_EQUAL(rig_output(NORTH).length, 0);
	CHECK_EQUAL(rig_output(EAST).length, 0);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_LINK_DOWN), 1);
	port_resume(rig->dataplane, NORTH, &north);
	rig_wait(rig, 0);
	CHECK(rig_output(EAST).length > 0);
	rig_destroy(rig);
}
