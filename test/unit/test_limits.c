/* What the data plane refuses: a counter past each limit, and recovery when there is room. */
#include "dataplane/monitor.h"
#include "ip/arp.h"
#include "tables/audit.h"
#include "unit/rig.h"

static uint32_t hop_count(const struct rig *rig, uint32_t address)
{
	struct fate fate;

	table_fate(rig->dataplane, address, &fate);
	return fate.count;
}

static void add_route(struct rig *rig, uint32_t number, const struct next_hop *hops, uint32_t count)
{
	rib_set_group(&rig->rib, RIB_OSPF, number, hops, count);
	rib_set_route(&rig->rib, RIB_OSPF, (struct prefix){ IPV4(20, 0, 0, 0) + (number << 8), 24 },
		      number);
}

static void remove_route(struct rig *rig, uint32_t number)
{
	rib_set_route(&rig->rib, RIB_OSPF, (struct prefix){ IPV4(20, 0, 0, 0) + (number << 8), 24 },
		      0);
	rib_release_group(&rig->rib, RIB_OSPF, number);
}

TEST(a_route_without_a_group_waits_for_one)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 1000);
	const uint32_t room =
		rig->dataplane->groups.group_ids.end - rig->dataplane->groups.group_ids.next;

	for (uint32_t number = 1; number <= room + 1; number++)
		add_route(rig, number, &(struct next_hop){ EAST, ip("10.0.1.2") }, 1);
	rib_set_static(&rig->rib, net("30.0.0.0/8"), &(struct next_hop){ NORTH, ip("10.0.2.2") });
	CHECK_EQUAL(rig->rib.waiting.count, 2);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ROUTE_LIMIT), 2);
	remove_route(rig, 1);
	remove_route(rig, 2);
	rig_wait(rig, SECONDS(1));
	CHECK_EQUAL(rig_egress(rig, IPV4(20, 0, 0, 1) + ((room + 1) << 8), 0), EAST);
	CHECK_EQUAL(rig_egress(rig, ip("30.0.0.1"), 0), NORTH);
	rig_destroy(rig);
}

TEST(a_set_of_next_hops_past_the_limit_uses_one_until_there_is_room)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 80000);
	const uint32_t last = IPV4(20, 0, 0, 1) + (MAX_ECMP_SETS << 8);

	for (uint32_t number = 1; number <= MAX_ECMP_SETS; number++)
		add_route(rig, number,
			  (struct next_hop[]){ { EAST, IPV4(10, 0, 1, 2 + number % 100) },
					       { NORTH, IPV4(10, 0, 2, 2 + number / 100) } },
			  2);
	rig_wait(rig, SECONDS(2));
	CHECK_EQUAL(hop_count(rig, last - 256), 2);
	CHECK_EQUAL(hop_count(rig, last), 1);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_NEXT_HOP_LIMIT), 1);
	remove_route(rig, 1);
	rig_wait(rig, SECONDS(1));
	CHECK_EQUAL(hop_count(rig, last), 2);
	CHECK_EQUAL(rig->tables.paths.partial_count, 0);
	rig_destroy(rig);
}

TEST(hosts_that_fill_the_arp_table_leave_room_for_next_hops_and_go)
{
	struct rig *rig = rig_create(FIB_RTE_FIB, 10);
	struct frame packet = make_frame("10.0.2.9", IPPROTO_UDP, 8);
	const uint32_t before = rig->stack.arp_entries.count;

	for (uint32_t i = 0; i < 60000; i++) {
		arp_send(&rig->stack,
			 (struct next_hop){ i % 2 ? NORTH : EAST, IPV4(11, 0, 0, 0) + i },
			 IP_OF(packet));
		rig_poll(&rig->stack);
		rig_discard_output();
	}
	rig_input(rig, WEST, make_arp(ARP_REQUEST, 9, ip("10.0.0.9"), ip("10.0.0.1")));
	CHECK(rig_output(WEST).length > 0);
	CHECK_EQUAL(rig->stack.arp_entries.count, 57344);
	CHECK_EQUAL(dataplane_drops(rig->dataplane, DROP_ARP_TABLE), 60001 + before - 57344);
	CHECK(rig->stack.held_bytes <= 1 << 20);
	CHECK(dataplane_drops(rig->dataplane, DROP_ARP_QUEUE) > 0);
	add_route(rig, 1, &(struct next_hop){ NORTH, ip("10.0.2.7") }, 1);
	CHECK_EQUAL(hop_count(rig, ip("20.0.1.1")), 1);
	rig_wait(rig, SECONDS(10));
	CHECK_EQUAL(rig->stack.arp_entries.count, before + 1);
	CHECK_EQUAL(rig->stack.held_bytes, 0);
	rig_destroy(rig);
}

TEST(every_instruction_that_a_filter_may_hold_can_be_run)
{
	const struct frame frame = make_frame("10.0.1.2", IPPROTO_UDP, 8);
	uint32_t accepted = 0;

	for (uint32_t code = 0; code <= UINT16_MAX; code++) {
		const struct bpf_insn filter[] = { { (uint16_t)code, 0, 0, 1 },
						   BPF_STMT(BPF_RET, 1),
						   BPF_STMT(BPF_RET, 1) };

		if (!monitor_accepts(filter, COUNT_OF(filter)))
			continue;
		bpf_filter(filter, frame.bytes, frame.length, frame.length);
		accepted++;
	}
	CHECK_EQUAL(accepted, 49); /* all of classic BPF */
}
