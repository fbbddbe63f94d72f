/* Every use of a resource fails in turn, once or for a while, as a network comes up and changes. */
#include "mgmt/route_json.h"
#include "tables/audit.h"
#include "whole/faults.h"
#include "whole/whole.h"

static const char *const externals[] = { "0.0.0.0/0", "20.1.0.0/16", "20.1.2.0/25", "30.0.0.0/26" };
static const char *const probes[] = { "99.0.0.1",   "20.1.0.1",	  "20.1.2.1",  "20.9.0.1",
				      "30.0.0.1",   "10.0.2.77",  "10.0.5.9",  "10.0.6.9",
				      "10.255.0.2", "10.255.0.3", "10.255.0.4" };

static void use_rings(struct whole *whole)
{
	faults_use_rings(whole->router.forwarder.dataplane);
}

static void announce(struct whole *whole, const struct external_params *params)
{
	for (size_t i = 0; i < COUNT_OF(externals); i++)
		ospf_redistribute(whole->far->ospf, net(externals[i]), 0, params,
				  router_now(&whole->router));
	sim_wake(whole->far);
}

/* One that waits for ARP, one to be split, one that draws an error, and one for the fast path. */
static void send_traffic(struct whole *whole)
{
	const struct frame frames[] = { make_frame("10.0.2.77", IPPROTO_UDP, 8),
					make_frame("10.0.1.2", IPPROTO_UDP, 1400),
					make_frame("10.0.0.1", IPPROTO_UDP, 8),
					make_frame("20.9.0.1", IPPROTO_UDP, 8) };

	for (size_t i = 0; i < COUNT_OF(frames); i++)
		rig_enqueue(WEST, &frames[i]);
	whole->has_frames = true;
}

static void live_through_changes(struct whole *whole)
{
	whole_set_links(whole, true);
	whole_wait(whole, 2500);
	announce(whole, &(struct external_params){ .metric = 5, .type = 2 });
	send_traffic(whole);
	whole_wait(whole, 500);
	sim_set_segment(whole->sim, "l5", false);
	whole_wait(whole, 500);
	sim_set_segment(whole->sim, "l5", true);
	whole_wait(whole, 1500);
}

/* A group for a route that another overrides is not made up for, so their number may differ. */
static uint32_t stray_groups(const struct tables *tables)
{
	const struct id_pool *ids = &tables->stack->dataplane->groups.group_ids;
	uint32_t count = ids->next - FIRST_FREE_GROUP - fifo_count(&ids->retired);

	vec_each(group, &tables->groups)
		count -= group->number >= FIRST_FREE_GROUP;
	return count;
}

static void add_holdings(struct text *text, const struct whole *whole)
{
	const struct forwarder *forwarder = &whole->router.forwarder;
	const struct groups *groups = &forwarder->dataplane->groups;

	text_add(text,
		 "%u LSAs, %u routes, %u waiting, %u groups, %u multipaths, %u mbufs, %u bytes "
		 "held\n",
		 whole->router.ospf->lsdb.records.count, rib_route_count(forwarder->rib),
		 forwarder->rib->waiting.count, stray_groups(&forwarder->tables),
		 groups->ecmp_ids.next - fifo_count(&groups->ecmp_ids.retired),
		 rte_mempool_in_use_count(forwarder->dataplane->ports[0].mbufs),
		 forwarder->stack.held_bytes);
}

static void add_fates(struct text *text, const struct whole *whole)
{
	for (size_t i = 0; i < COUNT_OF(probes); i++) {
		struct fate fate;

		table_fate(whole->router.forwarder.dataplane, ip(probes[i]), &fate);
		text_add(text, "%s: %d", probes[i], fate.kind);
		for (uint32_t hop = 0; hop < fate.count; hop++)
			text_add(text, " %s", ADDRESS_TEXT(fate.hops[hop].via));
		text_add(text, "\n");
	}
}

/* Describes the router once the fault has passed. Returns how many uses failed. */
static uint64_t run_round(struct whole *whole, struct fault_plan plan, bool verifies,
			  struct text *outcome)
{
	struct dataplane *dataplane = whole->router.forwarder.dataplane;

	faults_begin(dataplane, plan);
	live_through_changes(whole);

	const uint64_t failures = faults_end(dataplane);

	whole_wait(whole, SECONDS(plan.kind == FAULT_HASH ? 20 : 10));
	text_free(outcome);
	add_fates(outcome, whole);
	add_holdings(outcome, whole);
	if (verifies)
		whole_verify(whole);
	announce(whole, NULL);
	whole_wait(whole, 1500);
	whole_set_links(whole, false);
	whole_wait(whole, SECONDS(5));
	return failures;
}

/*
 * verify reads the whole table, which takes too long for every round. So a round must end as one
 * that it has accepted, and it runs again after the last, when anything stray is still there.
 */
static void fail_in_turn(enum fib_kind table, struct fault_plan plan)
{
	struct whole *whole = whole_create(table);
	struct text expected = { 0 }, outcome = { 0 };

	whole->on_frames = use_rings;
	run_round(whole, (struct fault_plan){ 0 }, false, &expected);
	run_round(whole, (struct fault_plan){ 0 }, true, &expected);
	CHECK(strstr(text_of(&expected), "20.1.2.1: 1 10.0.0.2 10.0.2.3\n") != NULL);
	for (bool has_failed = true; has_failed; plan.first++) {
		test_context("from use %lu", plan.first);
		has_failed = run_round(whole, plan, false, &outcome) > 0 && plan.every == 0;
		CHECK_TEXT(text_of(&outcome), text_of(&expected));
	}
	CHECK(plan.first > 5 || plan.every != 0);
	run_round(whole, (struct fault_plan){ 0 }, true, &outcome);
	text_free(&expected);
	text_free(&outcome);
	whole_destroy(whole);
}

static void fail_once_and_for_a_while(enum fib_kind table, enum fault kind)
{
	fail_in_turn(table, (struct fault_plan){ .kind = kind, .count = 1 });
	fail_in_turn(table, (struct fault_plan){ .kind = kind, .count = UINT64_MAX });
}

/* A failed allocation is tried again, so failing every other try reaches them all in one round. */
TEST(every_allocation_fails_once)
{
	fail_in_turn(FIB_RTE_FIB,
		     (struct fault_plan){ .kind = FAULT_HEAP, .count = UINT64_MAX, .every = 2 });
}

TEST(mbufs_run_out_at_every_point)
{
	fail_once_and_for_a_while(FIB_RTE_FIB, FAULT_MBUF);
}

TEST(rings_are_full_at_every_point)
{
	fail_once_and_for_a_while(FIB_RTE_FIB, FAULT_RING);
}

TEST(the_route_tables_refuse_at_every_point)
{
	fail_once_and_for_a_while(FIB_RTE_FIB, FAULT_ROUTE);
	fail_once_and_for_a_while(FIB_RTE_LPM, FAULT_ROUTE);
}

TEST(the_hash_tables_refuse_at_every_point)
{
	fail_once_and_for_a_while(FIB_RTE_FIB, FAULT_HASH);
}

TEST(groups_ecmp_sets_and_neighs_run_out_at_every_point)
{
	fail_once_and_for_a_while(FIB_RTE_FIB, FAULT_ID);
}
