/* The calculation of routes (RFC 2328 16) from databases that other routers might send. */
#include "sim/script.h"
#include "sim/shorthand.h"

#define STUB " 3:10.9.0.0/255.255.0.0=1"
#define FAR "10.9.0.0/16"
#define OUTSIDE "172.16.0.0/16"
#define BOTH (ROUTER_ABR | ROUTER_ASBR)

struct fork {
	struct script *script;
	struct sim_router *router;
	struct peer *left, *right;
	int32_t sequence;
};

static void feed(struct fork *fork, struct peer *peer, struct test_lsa lsa)
{
	peer_update(peer, lsa);
	script_settle(fork->script, SECONDS(3));
}

static void feed_router(struct fork *fork, struct peer *peer, const char *id, uint8_t flags,
			const char *links)
{
	feed(fork, peer, make_router_lsa(id, fork->sequence++, flags, links));
}

static void feed_prefix(struct fork *fork, uint8_t type, const char *prefix, const char *origin,
			struct prefix_body body)
{
	feed(fork, fork->left, make_prefix_lsa(type, prefix, origin, fork->sequence++, body));
}

/* Two neighbours at cost 10, each a border and a boundary router. The left one is in the backbone.
 */
static struct fork begin_fork(uint32_t right_area, const char *more)
{
	struct fork fork = {
		.script = script_begin(ROUTER(1, 0,
					      WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT "area = %u;")
						      LINK(3, 1, "passive = true;"),
					      "%s"),
				       right_area, more),
	};

	fork.router = fork.script->router;
	fork.left = peer_add(fork.script, 0, "2.2.2.2", "10.0.1.2");
	fork.right = peer_add(fork.script, 1, "3.3.3.3", "10.0.2.3");
	peer_connect(fork.left);
	peer_connect(fork.right);
	feed_router(&fork, fork.left, "2.2.2.2", BOTH, "1:1.1.1.1/10.0.1.2=1");
	feed_router(&fork, fork.right, "3.3.3.3", BOTH, "1:1.1.1.1/10.0.2.3=1");
	return fork;
}

TEST(a_flushed_twin_does_not_hide_the_live_network)
{
	struct fork fork = begin_fork(0, "");
	struct test_lsa twin = make_network_lsa("10.5.0.1", "9.9.9.9", 1, "9.9.9.9");

	feed_router(&fork, fork.left, "2.2.2.2", 0, "1:1.1.1.1/10.0.1.2=1 2:10.5.0.1/10.5.0.2=1");
	feed_router(&fork, fork.left, "4.4.4.4", 0, "2:10.5.0.1/10.5.0.1=1" STUB);
	feed(&fork, fork.left, twin);
	feed(&fork, fork.left, make_network_lsa("10.5.0.1", "4.4.4.4", 1, "4.4.4.4 2.2.2.2"));
	peer_update(fork.left, with_age(twin, MAX_AGE));
	script_wait(fork.script, SECONDS(2));
	CHECK_TEXT(route_text(fork.router, FAR), "intra 12 via 10.0.1.2");
	CHECK_TEXT(route_text(fork.router, "10.5.0.0/24"), "intra 11 via 10.0.1.2");
	script_end(fork.script);
}

TEST(a_link_counts_only_with_a_link_back)
{
	struct fork fork = begin_fork(0, "");

	feed_router(&fork, fork.left, "2.2.2.2", 0, "1:1.1.1.1/10.0.1.2=1 1:4.4.4.4/0.0.0.1=1");
	feed_router(&fork, fork.left, "3.3.3.3", 0, "1:1.1.1.1/10.0.2.3=1 1:4.4.4.4/0.0.0.1=50");
	feed_router(&fork, fork.left, "4.4.4.4", 0, "2:2.2.2.2/10.5.0.4=1" STUB);
	CHECK_TEXT(route_text(fork.router, FAR), "none");
	feed_router(&fork, fork.left, "4.4.4.4", 0, "1:3.3.3.3/0.0.0.1=1" STUB);
	CHECK_TEXT(route_text(fork.router, FAR), "intra 61 via 10.0.2.3");
	feed_router(&fork, fork.left, "3.3.3.3", 0, "1:4.4.4.4/0.0.0.1=50");
	CHECK_TEXT(route_text(fork.router, FAR), "none");
	script_end(fork.script);
}

TEST(the_cheapest_of_parallel_unnumbered_and_31_links_are_used)
{
	struct sim *sim = sim_create(1);

#define THREE_LINKS(last, borrowed) \
	"{ name = \"a\"; device = \"a\"; address = \"" borrowed \
	"/32\"; ospf = { cost = 100; }; }," \
	"{ name = \"b\"; device = \"b\"; address = \"" borrowed "/32\"; ospf = { }; }," \
	"{ name = \"c\"; device = \"c\"; address = \"198.51.100." #last "/31\"; ospf = { " DIRECT \
	" }; },"
	struct sim_router *router = sim_add(sim, ROUTER(1, 0, THREE_LINKS(1, "10.255.0.1"), ""));

	sim_add(sim, ROUTER(2, 0, THREE_LINKS(0, "10.255.0.2"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(20));
	CHECK_TEXT(route_text(router, "10.255.0.2/32"), "intra 10 via 10.255.0.2 198.51.100.0");
	CHECK_EQUAL(sim_route(router, net("10.255.0.2/32"))->hops[0].interface, 1);
	sim_set_segment(sim, "b", false);
	sim_set_segment(sim, "c", false);
	sim_run(sim, 1);
	CHECK_TEXT(route_text(router, "10.255.0.2/32"), "intra 100 via 10.255.0.2");
	CHECK_EQUAL(sim_route(router, net("10.255.0.2/32"))->hops[0].interface, 0);
	sim_destroy(sim);
}

TEST(an_external_route_follows_its_forwarding_address)
{
	struct fork fork = begin_fork(0, "");

	feed_prefix(&fork, LSA_EXTERNAL, OUTSIDE, "2.2.2.2",
		    (struct prefix_body){ .metric = 5, .forward = ip("10.0.3.7") });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "ext1 15 via 10.0.3.7");
	feed_prefix(&fork, LSA_EXTERNAL, OUTSIDE, "2.2.2.2",
		    (struct prefix_body){ .forward = ip("10.0.3.1") });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "none");

	feed_prefix(&fork, LSA_EXTERNAL, OUTSIDE, "2.2.2.2",
		    (struct prefix_body){ .metric = 5, .forward = ip("10.9.0.7") });
	feed_prefix(&fork, LSA_EXTERNAL, FAR, "3.3.3.3", (struct prefix_body){ .metric = 1 });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "none");
	feed_prefix(&fork, LSA_SUMMARY, FAR, "3.3.3.3", (struct prefix_body){ .metric = 20 });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "ext1 35 via 10.0.2.3");
	feed_prefix(&fork, LSA_SUMMARY, "10.9.0.0/24", "2.2.2.2",
		    (struct prefix_body){ .metric = 40 });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "ext1 55 via 10.0.1.2");
	feed_router(&fork, fork.left, "2.2.2.2", ROUTER_ABR, "1:1.1.1.1/10.0.1.2=1");
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "none");
	script_end(fork.script);
}

TEST(the_path_to_an_asbr_in_two_areas_depends_on_rfc_1583_compatibility)
{
	for (int compatible = 0; compatible < 2; compatible++) {
		struct fork fork = begin_fork(
			1, compatible ? "ospf = { rfc1583_compatibility = true; };" : "");

		feed_router(&fork, fork.right, "3.3.3.3", 0,
			    "1:1.1.1.1/10.0.2.3=1 1:2.2.2.2/0.0.0.1=90");
		feed_router(&fork, fork.right, "2.2.2.2", BOTH, "1:3.3.3.3/0.0.0.1=1");
		feed_prefix(&fork, LSA_EXTERNAL, "0.0.0.0/0", "2.2.2.2",
			    (struct prefix_body){ .metric = 1, .type2 = true });
		CHECK_TEXT(route_text(fork.router, "0.0.0.0/0"),
			   compatible ? "ext2 10/1 via 10.0.1.2" : "ext2 100/1 via 10.0.2.3");
		feed_router(&fork, fork.right, "3.3.3.3", 0, "1:1.1.1.1/10.0.2.3=1");
		CHECK_TEXT(route_text(fork.router, "0.0.0.0/0"), "ext2 10/1 via 10.0.1.2");
		script_end(fork.script);
	}
}

TEST(equal_paths_merge_and_a_better_one_replaces_them)
{
	struct fork fork = begin_fork(0, "");

	feed_prefix(&fork, LSA_EXTERNAL, OUTSIDE, "2.2.2.2", (struct prefix_body){ .metric = 5 });
	feed_prefix(&fork, LSA_EXTERNAL, OUTSIDE, "3.3.3.3", (struct prefix_body){ .metric = 5 });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "ext1 15 via 10.0.1.2 10.0.2.3");
	feed_prefix(&fork, LSA_EXTERNAL, OUTSIDE, "3.3.3.3", (struct prefix_body){ .metric = 4 });
	CHECK_TEXT(route_text(fork.router, OUTSIDE), "ext1 14 via 10.0.2.3");

	/* Router 4 and the network before it are equally far, and what lies behind needs both ways.
	 */
	feed_router(&fork, fork.left, "2.2.2.2", 0, "1:1.1.1.1/10.0.1.2=1 1:4.4.4.4/0.0.0.1=5");
	feed_router(&fork, fork.left, "4.4.4.4", 0,
		    "1:2.2.2.2/0.0.0.1=1 2:10.5.0.3/10.5.0.4=1 1:5.5.5.5/0.0.0.2=1");
	feed_router(&fork, fork.left, "5.5.5.5", 0, "1:4.4.4.4/0.0.0.1=1" STUB);
	feed_router(&fork, fork.left, "3.3.3.3", 0, "1:1.1.1.1/10.0.2.3=1 2:10.5.0.3/10.5.0.3=5");
	feed(&fork, fork.left, make_network_lsa("10.5.0.3", "3.3.3.3", 1, "3.3.3.3 4.4.4.4"));
	CHECK_TEXT(route_text(fork.router, FAR), "intra 17 via 10.0.1.2 10.0.2.3");
	script_end(fork.script);
}

TEST(the_four_path_types_rank_in_order_whatever_their_cost)
{
	struct fork fork = begin_fork(0, "");

	feed_prefix(&fork, LSA_EXTERNAL, FAR, "2.2.2.2",
		    (struct prefix_body){ .metric = 2, .type2 = true });
	CHECK_TEXT(route_text(fork.router, FAR), "ext2 10/2 via 10.0.1.2");
	feed_prefix(&fork, LSA_EXTERNAL, FAR, "3.3.3.3", (struct prefix_body){ .metric = 100 });
	CHECK_TEXT(route_text(fork.router, FAR), "ext1 110 via 10.0.2.3");
	feed_prefix(&fork, LSA_SUMMARY, FAR, "2.2.2.2", (struct prefix_body){ .metric = 200 });
	CHECK_TEXT(route_text(fork.router, FAR), "inter 210 via 10.0.1.2");
	feed_router(&fork, fork.left, "3.3.3.3", BOTH,
		    "1:1.1.1.1/10.0.2.3=1 3:10.9.0.0/255.255.0.0=300");
	CHECK_TEXT(route_text(fork.router, FAR), "intra 310 via 10.0.2.3");
	feed_router(&fork, fork.left, "3.3.3.3", 0,
		    "1:1.1.1.1/10.0.2.3=1 3:10.9.0.0/255.0.255.0=1");
	feed_prefix(&fork, LSA_SUMMARY, FAR, "2.2.2.2",
		    (struct prefix_body){ .metric = LS_INFINITY });
	CHECK_TEXT(route_text(fork.router, FAR), "ext2 10/2 via 10.0.1.2");
	script_end(fork.script);
}

TEST(metrics_for_other_types_of_service_are_passed_over)
{
	struct fork fork = begin_fork(0, "");
	static const uint8_t body[] = {
		0, 0, 0, 2, 1,	1, 1, 1, 10,  0,   1, 2, LINK_POINT_TO_POINT, 1, 0, 1,
		8, 0, 0, 9, 10, 9, 0, 0, 255, 255, 0, 0, LINK_STUB,	      2, 0, 7,
		8, 0, 0, 1, 16, 0, 0, 2
	};

	feed(&fork, fork.left, make_lsa(LSA_ROUTER, "2.2.2.2", "2.2.2.2", 99, body, sizeof(body)));
	CHECK_TEXT(route_text(fork.router, FAR), "intra 17 via 10.0.1.2");
	script_end(fork.script);
}

TEST(a_reroute_changes_one_group_and_no_route)
{
	struct fork fork = begin_fork(0, "");

	feed_router(&fork, fork.left, "2.2.2.2", 0, "1:1.1.1.1/10.0.1.2=1 1:4.4.4.4/0.0.0.1=1");
	feed_router(&fork, fork.left, "3.3.3.3", 0, "1:1.1.1.1/10.0.2.3=1 1:4.4.4.4/0.0.0.1=2");
	feed_router(&fork, fork.left, "4.4.4.4", BOTH,
		    "1:2.2.2.2/0.0.0.1=1 1:3.3.3.3/0.0.0.2=1" STUB);
	for (uint32_t i = 0; i < 500; i++)
		peer_update(fork.left,
			    make_prefix_lsa(LSA_EXTERNAL,
					    PREFIX_TEXT(prefix_of(ip("172.16.0.0") + i * 256, 24)),
					    "4.4.4.4", 1, (struct prefix_body){ 0 }));

	uint32_t changes = fork.router->route_changes;

	feed_router(&fork, fork.left, "2.2.2.2", 0, "1:1.1.1.1/10.0.1.2=1");
	CHECK_TEXT(route_text(fork.router, "172.16.7.0/24"), "ext1 12 via 10.0.2.3");
	CHECK_TEXT(route_text(fork.router, FAR), "intra 13 via 10.0.2.3");
	CHECK_EQUAL(fork.router->route_changes, changes);
	script_end(fork.script);
}

TEST(spf_backs_off_as_in_rfc_8405)
{
	/* When a change comes, and how long its calculation waits. */
	static const uint32_t steps[][2] = {
		{ 0, 0 }, { 100, 50 }, { 500, 1000 }, { 900, 1000 }, { 1100, 0 }
	};
	struct fork fork = begin_fork(0, "ospf = { min_ls_arrival_ms = 0; };");
	const uint64_t *runs = &fork.router->ospf->counters.spf_runs;

	for (uint32_t i = 0; i < COUNT_OF(steps); i++) {
		uint64_t before = *runs;

		test_context("step %u", i);
		script_wait(fork.script, steps[i][0]);
		peer_update(fork.left,
			    make_router_lsa("2.2.2.2", fork.sequence++, (uint8_t)(i % 2), ""));
		if (steps[i][1] > 0) {
			script_wait(fork.script, steps[i][1] - 1);
			CHECK_EQUAL(*runs, before);
			script_wait(fork.script, 1);
		}
		CHECK_EQUAL(*runs, before + 1);
	}
	script_end(fork.script);
}

TEST(a_flap_faster_than_spf_ends_with_every_route)
{
	struct sim *sim = sim_create(1);
	struct sim_router *router =
		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""),
				    "ospf = { spf_delay = { initial_ms = 900; }; };"));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), STATICS(EXTERNAL(OUTSIDE, ""))));
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	sim_set_port(&router->ports[0], false);
	sim_set_port(&router->ports[0], true);
	sim_run(sim, SECONDS(30));
	check_settled(sim);
	CHECK_TEXT(route_text(router, OUTSIDE), "ext2 10/20 via 10.0.1.2");
	sim_destroy(sim);
}

TEST(a_summary_counts_only_from_a_border_router)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer_connect(peer);
	peer_update(peer, make_prefix_lsa(LSA_SUMMARY, "20.0.0.0/8", "2.2.2.2", 1,
					  (struct prefix_body){ .metric = 1 }));
	for (int32_t round = 1; round <= 3; round++) {
		peer_update(peer, make_router_lsa("2.2.2.2", round, round == 2 ? ROUTER_ABR : 0,
						  "1:1.1.1.1/10.0.1.2=1"));
		script_settle(script, 3000);
		CHECK_TEXT(route_text(script->router, "20.0.0.0/8"),
			   round == 2 ? "inter 11 via 10.0.1.2" : "none");
	}
	script_end(script);
}

TEST(of_two_network_lsas_with_one_id_the_one_whose_router_links_to_it_counts)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer_connect(peer);
	peer_update(peer,
		    make_router_lsa("2.2.2.2", 1, 0, "1:1.1.1.1/10.0.1.2=1 2:10.0.5.9/10.0.5.9=1"));
	peer_update(peer, make_router_lsa("3.3.3.3", 1, 0,
					  "2:10.0.5.9/10.0.5.3=1 3:10.3.0.0/255.255.0.0=1"));
	peer_update(peer, make_network_lsa("10.0.5.9", "2.2.2.2", 1, "2.2.2.2 3.3.3.3"));
	script_settle(script, 6000);
	/* The old DR is dead, but its LSAs are younger here, and its ID is higher. */
	peer_update(peer, make_router_lsa("9.9.9.9", 1, 0, "2:10.0.5.9/10.0.5.9=1"));
	peer_update(peer, make_network_lsa("10.0.5.9", "9.9.9.9", 1, "9.9.9.9 3.3.3.3"));
	script_settle(script, 6000);
	CHECK_TEXT(route_text(script->router, "10.3.0.0/16"), "intra 12 via 10.0.1.2");
	CHECK_EQUAL(audit_differences(script->router), 0);
	script_end(script);
}
