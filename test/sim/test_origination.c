/* Our own LSAs (RFC 2328 12.4, 13.4, appendix E). */
#include "base/random.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define US "1.1.1.1"

static struct peer *begin(const char *more)
{
	struct script *script = script_begin(
		ROUTER(1, 0, WIRE(1, 1, PATIENT) LINK(2, 1, "passive = true;"), "%s"), more);
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer_connect(peer);
	script_settle(script, SECONDS(12));
	return peer;
}

static void announce(struct script *script, struct prefix prefix, uint32_t metric)
{
	struct external_params params = { .metric = metric, .type = 2 };

	ospf_redistribute(script->router->ospf, prefix, 0, metric != 0 ? &params : NULL,
			  sim_now(script->sim));
	script_wait(script, 0);
}

TEST(each_kind_of_interface_is_described_as_in_12_4_1)
{
	struct script *script = script_begin(
		"router_id = \"" US "\"; interfaces = (" WIRE(1, 1, PATIENT) LINK(
			2, 1, PATIENT "network = \"point-to-multipoint\"; cost = 2;")
			LINK(3, 1,
			     PATIENT
			     "cost = 3;") "{ name = \"u\"; device = \"u\"; address = "
					  "\"10.9.9.9/32\"; ospf = { " PATIENT " cost = 4; }; },"
					  "{ name = \"p\"; device = \"p\"; address = "
					  "\"10.9.9.9/32\"; ospf = { " PATIENT " cost = 5; "
					  "  neighbors = ( { address = \"192.0.2.2\"; } ); hosts = "
					  "( { address = \"192.0.2.77\"; cost = 7; } ); }; },"
					  "{ name = \"lo\"; address = \"10.9.9.9/24\"; ospf = { "
					  "cost = 50; }; },"
					  "{ name = \"plain\"; device = \"x\"; address = "
					  "\"10.8.0.1/24\"; } );");
	static const char *const addresses[] = { "10.0.1.2", "10.0.2.2", "10.0.3.2", "192.0.2.1",
						 "192.0.2.2" };

	CHECK_TEXT(links_text(script->router, 0),
		   "3:10.0.1.0/255.255.255.0=10 3:10.0.2.1/255.255.255.255=0 "
		   "3:10.0.3.0/255.255.255.0=3 "
		   "3:192.0.2.2/255.255.255.255=5 3:192.0.2.77/255.255.255.255=7 "
		   "3:10.9.9.9/255.255.255.255=0");
	for (uint32_t i = 0; i < COUNT_OF(addresses); i++) {
		struct peer *peer = peer_add(script, i, "2.2.2.2", addresses[i]);

		peer->hello.dr = i == 2 ? peer->address : 0;
		peer_connect(peer);
	}
	script_wait(script, SECONDS(5));
	CHECK_TEXT(links_text(script->router, 0),
		   "1:2.2.2.2/10.0.1.1=10 3:10.0.1.0/255.255.255.0=10 3:10.0.2.1/255.255.255.255=0 "
		   "1:2.2.2.2/10.0.2.1=2 2:10.0.3.2/10.0.3.1=3 1:2.2.2.2/0.0.0.4=4 "
		   "1:2.2.2.2/10.9.9.9=5 "
		   "3:192.0.2.2/255.255.255.255=5 3:192.0.2.77/255.255.255.255=7 "
		   "3:10.9.9.9/255.255.255.255=0");
	script_end(script);
}

TEST(our_instances_keep_min_ls_interval_apart_but_routes_do_not_wait)
{
	struct peer *peer = begin("");
	struct script *script = peer->script;

	sim_set_port(&script->router->ports[1], false);
	script_wait(script, 0);

	struct lsa_header first = take_flooded(peer, LSA_ROUTER, US);

	peer_ack(peer, first);
	sim_set_port(&script->router->ports[1], true);
	script_wait(script, 100);
	CHECK_TEXT(route_text(script->router, "10.0.2.0/24"), "intra 10 via direct");
	script_wait(script, 4899);
	CHECK(take(peer, PACKET_UPDATE) == NULL);
	script_wait(script, 1);
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, US).sequence, first.sequence + 1);
	script_end(script);
}

TEST(the_last_sequence_number_is_flushed_before_the_first_returns)
{
	struct peer *peer = begin("");

	peer_update(peer, make_router_lsa(US, MAX_SEQUENCE, 0, ""));

	struct lsa_header flush = take_flooded(peer, LSA_ROUTER, US);

	CHECK_EQUAL(flush.sequence, MAX_SEQUENCE);
	CHECK_EQUAL(flush.age, MAX_AGE);
	script_wait(peer->script, SECONDS(30));
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, US).sequence, MAX_SEQUENCE);
	peer_update(peer, make_router_lsa(US, SEQUENCE(3), 0, ""));
	CHECK(take(peer, PACKET_UPDATE) == NULL);
	peer_ack(peer, flush);
	script_wait(peer->script, SECONDS(1));
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, US).sequence, INITIAL_SEQUENCE);
	CHECK(strstr(links_text(peer->script->router, 0), "1:2.2.2.2") != NULL);
	script_end(peer->script);
}

TEST(every_own_lsa_is_refreshed_in_time_and_not_all_at_once)
{
	struct script *script = script_begin(ROUTER(1, 0, LINK(1, 1, "passive = true; area = 1;"),
						    AREAS("{ id = 1; type = \"nssa\"; }")));
	uint32_t most_in_a_second = 0;

	for (uint32_t i = 0; i < 200; i++)
		announce(script, prefix_of(ip("172.16.0.0") + i * 256, 24), 1);
	for (int second = 0; second < 3 * LS_REFRESH_TIME; second++) {
		uint32_t cursor = 0, fresh = 0, count = 0;

		script_wait(script, SECONDS(1));
		for (const struct lsa *lsa;
		     (lsa = lsdb_next(&script->router->ospf->lsdb, &cursor)) != NULL; count++) {
			CHECK(lsa_header_at(lsa, sim_now(script->sim)).age < LS_REFRESH_TIME);
			fresh += lsa_held_ms(lsa, sim_now(script->sim)) < 1000;
		}
		CHECK_EQUAL(count, 407);
		most_in_a_second = second > 10 ? GREATER(most_in_a_second, fresh) : 0;
	}
	CHECK(most_in_a_second > 0);
	CHECK(most_in_a_second < 20);
	script_end(script);
}

static void shuffle_colliding_prefixes(uint64_t seed)
{
	static const char *const prefixes[] = { "0.0.0.0/0",	 "0.0.0.0/1",	   "10.0.0.0/8",
						"10.0.0.0/16",	 "10.0.0.0/24",	   "10.0.0.0/32",
						"10.0.0.255/32", "10.0.255.255/32" };
	struct script *script = script_begin(ROUTER(1, 0, "", ""));
	uint32_t metrics[COUNT_OF(prefixes)] = { 0 };
	struct text expected = { 0 };

	for (uint32_t step = 1; step <= 30; step++) {
		uint32_t which = random_below(&seed, COUNT_OF(prefixes));

		metrics[which] = random_below(&seed, 3) > 0 ? step : 0;
		announce(script, net(prefixes[which]), metrics[which]);
		script_wait(script, random_below(&seed, 4000));
	}
	script_wait(script, SECONDS(4000));
	for (size_t i = 0; i < COUNT_OF(prefixes); i++)
		if (metrics[i] != 0)
			text_add(&expected, "%s%s=%u", expected.chars.count > 0 ? " " : "",
				 prefixes[i], metrics[i]);
	CHECK_TEXT(advertised_text(script->router, 0, LSA_EXTERNAL, US), text_of(&expected));
	text_free(&expected);
	script_end(script);
}

TEST(link_state_ids_do_not_collide)
{
	struct script *script = script_begin(ROUTER(1, 0, "", ""));

	announce(script, net("10.0.0.0/24"), 24);
	announce(script, net("10.0.0.0/16"), 16);
	announce(script, net("10.0.0.0/8"), 8);
	script_wait(script, SECONDS(5));
	CHECK_EQUAL(get32(lsa_body(find_lsa(script->router, LSA_EXTERNAL, "10.0.0.0", US))),
		    mask_of(8));
	CHECK_EQUAL(get32(lsa_body(find_lsa(script->router, LSA_EXTERNAL, "10.0.255.255", US))),
		    mask_of(16));
	CHECK_EQUAL(get32(lsa_body(find_lsa(script->router, LSA_EXTERNAL, "10.0.0.255", US))),
		    mask_of(24));
	script_end(script);
	test_each_seed(100, shuffle_colliding_prefixes);
}

static bool check_size(void *oversize, struct sim_router *sender,
		       const struct ospf_datagram *datagram)
{
	(void)sender;
	if (datagram->length + 20 > 1500) {
		CHECK_EQUAL(datagram->bytes[1], PACKET_UPDATE);
		CHECK_EQUAL(get32(datagram->bytes + PACKET_HEADER_SIZE), 1);
		++*(int *)oversize;
	}
	return true;
}

TEST(only_a_single_large_lsa_exceeds_the_mtu)
{
	struct sim *sim = sim_create(1);
	struct text hosts = { 0 }, routes = { 0 };
	int oversize = 0;

#define SEALED "keys = ( { id = 1; algorithm = \"hmac-sha-512\"; secret = \"s\"; } );"
	for (int i = 1; i <= 250; i++) {
		text_add(&hosts, "%s{ address = \"10.7.0.%d\"; }", i > 1 ? "," : "", i);
		text_add(&routes, "%s" EXTERNAL("172.16.%d.0/24", ""), i > 1 ? "," : "", i);
	}
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, SEALED "hosts = (%s);"), STATICS("%s")),
		text_of(&hosts), text_of(&routes));

	struct sim_router *other = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, SEALED), ""));

	sim->tap = check_size;
	sim->tap_context = &oversize;
	sim_start_all(sim);
	sim_run(sim, SECONDS(20));
	check_settled(sim);
	CHECK(oversize > 0);
	CHECK_EQUAL(other->routes.count, 503);
	text_free(&hosts);
	text_free(&routes);
	sim_destroy(sim);
}

TEST(a_route_comes_back_during_its_flush)
{
	struct peer *peer = begin(STATICS(EXTERNAL("172.16.0.0/16", "")));

	announce(peer->script, net("172.16.0.0/16"), 0);

	struct lsa_header flush = take_flooded(peer, LSA_EXTERNAL, "172.16.0.0");

	CHECK_EQUAL(flush.age, MAX_AGE);
	announce(peer->script, net("172.16.0.0/16"), 20);
	peer_ack(peer, flush);
	script_wait(peer->script, SECONDS(5));

	struct lsa_header back = take_flooded(peer, LSA_EXTERNAL, "172.16.0.0");

	CHECK_EQUAL(back.age, 1);
	CHECK_EQUAL(back.sequence, flush.sequence + 1);
	script_settle(peer->script, SECONDS(60));
	CHECK_TEXT(advertised_text(peer->script->router, 0, LSA_EXTERNAL, US), "172.16.0.0/16=20");
	script_end(peer->script);
}

TEST(a_network_lsa_for_our_address_is_ours_to_flush)
{
	struct peer *peer = begin("");

	peer_update(peer, make_network_lsa("10.0.2.1", "7.7.7.7", SEQUENCE(9), "7.7.7.7 2.2.2.2"));

	struct lsa_header flush = take_flooded(peer, LSA_NETWORK, "10.0.2.1");

	CHECK_EQUAL(flush.age, MAX_AGE);
	CHECK_EQUAL(flush.adv_router, ip("7.7.7.7"));
	CHECK_EQUAL(flush.sequence, SEQUENCE(9));
	script_end(peer->script);
}

TEST(our_lsas_from_before_a_restart_are_superseded_or_flushed)
{
	struct peer *peer = begin("");
	struct sim_router *router = peer->script->router;

	peer_update(peer, make_router_lsa(US, SEQUENCE(0x50), 0, "3:10.66.0.0/255.255.0.0=1"));
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, US).sequence, SEQUENCE(0x51));
	CHECK(strstr(links_text(router, 0), "10.66.0.0") == NULL);

	/* The second answer must wait, and meanwhile the old contents are not routed on. */
	peer_update(peer, make_router_lsa(US, SEQUENCE(0x60), 0, "3:10.66.0.0/255.255.0.0=1"));
	script_wait(peer->script, SECONDS(4));
	CHECK_TEXT(route_text(router, "10.66.0.0/16"), "none");
	CHECK_TEXT(route_text(router, "10.0.2.0/24"), "intra 10 via direct");
	script_wait(peer->script, SECONDS(1));
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, US).sequence, SEQUENCE(0x61));

	for (int type = LSA_SUMMARY; type <= LSA_EXTERNAL; type++) {
		peer_update(peer, make_prefix_lsa(type, "172.16.0.0/16", US, SEQUENCE(0x50),
						  (struct prefix_body){ 0 }));

		struct lsa_header flush = take_flooded(peer, type, "172.16.0.0");

		CHECK_EQUAL(flush.age, MAX_AGE);
		CHECK_EQUAL(flush.sequence, SEQUENCE(0x50));
	}
	script_end(peer->script);
}

TEST(the_answer_to_our_old_router_lsa_has_the_adjacency_that_brought_it)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct test_lsa old = make_router_lsa(US, SEQUENCE(0x50), 0, "1:2.2.2.2/10.0.1.1=10");

	script_wait(script, SECONDS(6));
	peer_hello(peer, true);
	peer_describe(peer, FIRST_DD, 100, NULL);
	peer_describe(peer, DD_MASTER, 101, &old.header);
	peer_update(peer, old);
	script_wait(script, 10);
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, US).sequence, SEQUENCE(0x51));
	CHECK(strstr(links_text(script->router, 0), "1:2.2.2.2") != NULL);
	script_end(script);
}

TEST(a_flush_of_our_lsa_by_another_is_undone)
{
	struct peer *peer = begin("");
	const struct lsa *own = find_lsa(peer->script->router, LSA_ROUTER, US, US);
	int32_t sequence = own->header.sequence;

	peer_update(peer, with_age(make_lsa(LSA_ROUTER, US, US, sequence, lsa_body(own),
					    lsa_body_size(own)),
				   MAX_AGE));

	struct lsa_header answer = take_flooded(peer, LSA_ROUTER, US);

	CHECK_EQUAL(answer.sequence, sequence + 1);
	CHECK_EQUAL(answer.age, 1);
	script_end(peer->script);
}

TEST(a_stopping_router_outlasts_min_ls_arrival)
{
	struct sim *sim = sim_create(1);
	struct sim_router *leaver =
		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), STATICS(EXTERNAL("172.16.0.0/16", ""))));
	struct sim_router *stayer = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));

	sim_start_all(sim);
	sim_run(sim, 5010); /* just after a router-LSA */
	ospf_begin_stop(leaver->ospf, sim_now(sim));
	sim_wake(leaver);
	sim_run(sim, 1200);
	CHECK(ospf_is_all_acknowledged(leaver->ospf));
	CHECK(lsa_is_flushed(find_lsa(stayer, LSA_ROUTER, US, US)));
	ospf_say_farewell(leaver->ospf);
	sim_kill(leaver);
	sim_run(sim, 2);
	CHECK_TEXT(neighbor_text(stayer, US), "Init");
	sim_destroy(sim);
}
