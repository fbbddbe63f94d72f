/* Networks that are half broken, or wired or configured oddly. */
#include "sim/script.h"
#include "sim/shorthand.h"

#define OUTSIDE "172.16.0.0/16"
#define IN(area) "area = " #area ";"
#define NSSA AREAS("{ id = 1; type = \"nssa\"; }")
#define STUB AREAS("{ id = 1; type = \"stub\"; }")
#define HAS(router, prefix) CHECK(sim_route(router, net(prefix)) != NULL)

static void run(struct sim *sim, uint32_t seconds)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS(seconds));
}

TEST(a_border_router_without_backbone_sends_no_stub_default)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""), STATICS(EXTERNAL(OUTSIDE, ""))));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, IN(1)), STUB));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(4, 3, IN(1)), STUB));
	struct sim_router *inner =
		sim_add(sim, ROUTER(4, 1, WIRE(3, 4, IN(1)) WIRE(4, 4, IN(1) "cost = 20;"), STUB));

	run(sim, 30);
	sim_set_segment(sim, "l1", false);
	run(sim, 120);
	CHECK_TEXT(route_text(inner, "0.0.0.0/0"), "inter 21 via 10.0.4.3");
	sim_destroy(sim);
}

TEST(a_border_router_without_backbone_sends_no_nssa_default)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""), STATICS(EXTERNAL(OUTSIDE, ""))));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, IN(1)), NSSA));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(4, 3, IN(1)), NSSA));
	struct sim_router *inner =
		sim_add(sim, ROUTER(4, 1, WIRE(3, 4, IN(1)) WIRE(4, 4, IN(1) "cost = 20;"), NSSA));

	run(sim, 30);
	sim_set_segment(sim, "l1", false);
	run(sim, 120);
	CHECK_TEXT(route_text(inner, "0.0.0.0/0"), "ext2 20/1 via 10.0.4.3");
	sim_destroy(sim);
}

TEST(a_former_border_router_asks_for_translation)
{
	struct sim *sim = sim_create(1);
	struct sim_router *core = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""), ""));

	sim_add(sim, ROUTER(2, 1, WIRE(1, 2, "") WIRE(3, 2, IN(1)),
			    NSSA STATICS(EXTERNAL(OUTSIDE, ""))));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(3, 3, IN(1)), NSSA));
	run(sim, 60);
	HAS(core, OUTSIDE);
	sim_set_segment(sim, "l1", false);
	run(sim, 120);
	HAS(core, "10.255.0.2/32");
	HAS(core, OUTSIDE);
	sim_destroy(sim);
}

TEST(the_forwarding_address_does_not_depend_on_a_dead_peer)
{
	struct sim *sim = sim_create(1);
	struct sim_router *border = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, IN(1)), NSSA));

	sim_add(sim,
		"router_id = \"2.2.2.2\"; interfaces = ("
		"{ name = \"p\"; device = \"p\"; address = \"10.7.0.2/32\"; ospf = { " DIRECT IN(
			1) "neighbors = ( { address = \"10.7.0.9\"; } ); }; },"
			   "{ name = \"l1\"; device = \"l1\"; address = \"10.0.1.2/24\"; ospf = "
			   "{ " DIRECT IN(1) "}; }"
					     ");" NSSA STATICS(EXTERNAL(OUTSIDE, "")));
	run(sim, 60);
	HAS(border, OUTSIDE);
	sim_destroy(sim);
}

static void announce(struct sim_router *router, const char *prefix, bool on)
{
	ospf_redistribute(router->ospf, net(prefix), 0,
			  on ? &(struct external_params){ .metric = 5, .type = 2 } : NULL,
			  sim_now(router->sim));
	sim_wake(router);
	sim_run(router->sim, SECONDS(10));
}

TEST(a_prefix_without_an_id_gets_one_that_comes_free)
{
	struct sim *sim = sim_create(1);
	struct sim_router *a = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
	struct sim_router *b = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));

	run(sim, 30);
	announce(a, "172.16.0.0/32", true);
	announce(a, "172.16.0.1/32", true);
	announce(a, "172.16.0.0/31", true);
	announce(a, "172.16.0.0/32", false);
	announce(a, "172.16.0.1/32", false);
	sim_run(sim, SECONDS(4000));
	HAS(b, "172.16.0.0/31");
	sim_destroy(sim);
}

TEST(a_displaced_prefix_returns_to_its_address)
{
	struct sim *sim = sim_create(1);
	struct sim_router *a = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
	struct sim_router *b = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));

	run(sim, 30);
	announce(a, "172.16.0.0/31", true);
	announce(a, "172.16.0.0/32", true);
	announce(a, "172.16.0.0/32", false);
	announce(a, "172.16.0.1/32", true);
	HAS(b, "172.16.0.1/32");
	sim_destroy(sim);
}

TEST(a_sequence_wrap_does_not_wait_for_another_area)
{
	struct script *script =
		script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT IN(1)), ""));
	struct peer *good = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct peer *stuck = peer_add(script, 1, "3.3.3.3", "10.0.2.3");

	peer_connect(good);
	peer_hello(stuck, true);
	peer_describe(stuck, FIRST_DD, 100, NULL);
	script_settle(script, SECONDS(10));
	peer_update(good, make_router_lsa("1.1.1.1", MAX_SEQUENCE, 0, ""));
	script_settle(script, SECONDS(600));

	struct lsa_key key = { area_scope(ospf_area(script->router->ospf, 0)), LSA_ROUTER,
			       KIND_ROUTER, ip("1.1.1.1"), ip("1.1.1.1") };
	const struct lsa *lsa = lsdb_find(&script->router->ospf->lsdb, &key);

	CHECK_EQUAL(lsa->listed_on, 0);
	CHECK(!lsa_is_flushed(lsa));
	script_end(script);
}

TEST(a_link_of_cost_0_adds_no_hop_to_a_finished_vertex)
{
	struct script *script = script_begin(ROUTER(1, 0, LINK(1, 1, PATIENT "priority = 0;"), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer->hello.dr = peer->address;
	peer_connect(peer);
	peer_update(peer, make_router_lsa("2.2.2.2", 1, 0, "2:10.0.1.2/10.0.1.2=0"));
	peer_update(peer, make_network_lsa("10.0.1.2", "2.2.2.2", 1, "2.2.2.2 1.1.1.1"));
	script_settle(script, SECONDS(10));
	CHECK_TEXT(route_text(script->router, "10.0.1.0/24"), "intra 10 via direct");
	script_end(script);
}

TEST(an_external_described_on_a_virtual_link_is_skipped)
{
	struct script *script = script_begin(
		ROUTER(1, 0, WIRE(1, 1, PATIENT IN(1)),
		       AREAS("{ id = 1; virtual_links = ( { router_id = \"2.2.2.2\"; } ); }")));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct peer *far = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct test_lsa lsa = make_prefix_lsa(LSA_EXTERNAL, OUTSIDE, "2.2.2.2", 1,
					      (struct prefix_body){ .metric = 1 });

	peer_connect(peer);
	peer_update(peer, make_router_lsa("2.2.2.2", 1, ROUTER_ABR, "1:1.1.1.1/10.0.1.2=1"));
	peer_update(peer, lsa);
	script_settle(script, SECONDS(6));
	far->area = 0;
	far->destination = ip("10.0.1.1");
	far->hello.dead_interval = 40;
	peer_hello(far, true);
	peer_describe(far, FIRST_DD, 100, NULL);

	const struct neighbor *neighbor =
		script->router->ospf->interfaces.items[2]->neighbors.items[0];

	CHECK_EQUAL(neighbor->state, NEIGHBOR_EXCHANGE);
	peer_describe(far, DD_MASTER, 101, &lsa.header);
	CHECK_TEXT(neighbor_state_names[neighbor->state], "Full");
	script_end(script);
}

TEST(a_standby_router_leaves_the_live_network_lsa_alone)
{
	struct sim *sim = sim_create(1);
	struct sim_router *a = sim_add(sim, ROUTER(1, 0, LINK(1, 1, "") WIRE(2, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));
	struct sim_router *spare = sim_add(sim, ROUTER(3, 0, LINK(1, 2, "") WIRE(2, 3, ""), ""));

	sim_start_all(sim);
	sim_set_port(&spare->ports[0], false);
	sim_run(sim, SECONDS(100));

	uint32_t missing = 0;

	for (int i = 0; i < 100; i++) {
		sim_run(sim, 1000);
		missing += sim_route(a, net("10.255.0.2/32")) == NULL;
	}
	CHECK_EQUAL(missing, 0);
	sim_destroy(sim);
}

static bool count_descriptions(void *context, struct sim_router *sender,
			       const struct ospf_datagram *datagram)
{
	(void)sender;
	*(uint32_t *)context += datagram->bytes[1] == PACKET_DESCRIPTION;
	return true;
}

TEST(a_third_router_on_a_point_to_point_link_is_refused)
{
	struct sim *sim = sim_create(1);
	struct sim_router *a = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));
	run(sim, 30);
	sim_add(sim, ROUTER(3, 0, WIRE(1, 3, ""), ""));
	run(sim, 10);

	uint32_t missing = 0, descriptions = 0;

	sim->tap = count_descriptions;
	sim->tap_context = &descriptions;
	for (int i = 0; i < 5; i++) {
		sim_run(sim, 1000);
		missing += sim_route(a, net("10.255.0.2/32")) == NULL;
	}
	CHECK_EQUAL(missing, 0);
	CHECK_EQUAL(descriptions, 0);
	CHECK_TEXT(a->ospf->problems.items[0].reason, "second router on a point-to-point link");
	sim_destroy(sim);
}

TEST(a_summary_that_comes_and_goes_leaves_no_external_behind)
{
	struct script *script =
		script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct test_lsa summary = make_prefix_lsa(LSA_SUMMARY, "10.9.0.0/16", "2.2.2.2", 1,
						  (struct prefix_body){ .metric = 1 });
	struct test_lsa all[] = {
		summary,
		make_prefix_lsa(LSA_EXTERNAL, OUTSIDE, "2.2.2.2", 1,
				(struct prefix_body){ .metric = 1, .forward = ip("10.9.0.1") }),
		with_age(summary, MAX_AGE),
	};
	uint8_t body[256];
	uint32_t size = 4;
	struct peer *other = peer_add(script, 1, "3.3.3.3", "10.0.2.3");

	peer_connect(peer);
	peer_update(peer, make_router_lsa("2.2.2.2", 1, 3, "1:1.1.1.1/10.0.1.2=1"));
	script_settle(script, 6000);
	peer_hello(other, true);
	peer_describe(other, FIRST_DD, 100, NULL);
	peer_describe(other, DD_MASTER | DD_MORE, 101, &summary.header);
	put32(body, 3);
	for (int i = 0; i < 3; i++) {
		memcpy(body + size, all[i].bytes, all[i].header.length);
		size += all[i].header.length;
	}
	peer_send(other, PACKET_UPDATE, body, size);
	script_settle(script, 20000);
	CHECK_TEXT(route_text(script->router, "10.9.0.0/16"), "none");
	CHECK_TEXT(route_text(script->router, OUTSIDE), "none");
	script_end(script);
}
