/* The checks on every packet (RFC 2328 8.2), Hellos (9.5, 10.5) and the election (9.4). */
#include "ospf/adjacency/machines.h"
#include "sim/script.h"
#include "sim/shorthand.h"

static void spoil(struct peer *peer, enum ospf_drop reason)
{
	peer->hello.mask >>= reason == OSPF_DROP_MASK;
	peer->hello.hello_interval += reason == OSPF_DROP_HELLO_INTERVAL;
	peer->hello.dead_interval += reason == OSPF_DROP_DEAD_INTERVAL;
	peer->hello.options ^= reason == OSPF_DROP_AREA_TYPE ? OPTION_EXTERNAL : 0;
	peer->area += reason == OSPF_DROP_AREA;
	peer->address += reason == OSPF_DROP_SUBNET ? 256 : 0;
	peer->address -= reason == OSPF_DROP_OWN_PACKET;
	peer->auth.type += reason == OSPF_DROP_AUTH_TYPE;
	peer->interface += reason == OSPF_DROP_INACTIVE;
	if (reason == OSPF_DROP_DESTINATION)
		peer->destination = ALL_D_ROUTERS;
	if (reason == OSPF_DROP_DUPLICATE_ID)
		peer->router_id = ip("1.1.1.1");
}

TEST(a_wrong_hello_is_counted_and_keeps_no_one_alive)
{
	static const enum ospf_drop reasons[] = {
		OSPF_DROP_MASK,	       OSPF_DROP_HELLO_INTERVAL, OSPF_DROP_DEAD_INTERVAL,
		OSPF_DROP_AREA_TYPE,   OSPF_DROP_AREA,		 OSPF_DROP_SUBNET,
		OSPF_DROP_OWN_PACKET,  OSPF_DROP_AUTH_TYPE,	 OSPF_DROP_INACTIVE,
		OSPF_DROP_DESTINATION, OSPF_DROP_DUPLICATE_ID,
	};

	for (size_t i = 0; i < COUNT_OF(reasons); i++) {
		struct script *script = script_begin(
			ROUTER(1, 0, LINK(1, 1, "") LINK(2, 1, "passive = true;"), ""));
		struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

		test_context("%s", ospf_drop_info[reasons[i]].name);
		peer_hello(peer, true);
		script_wait(script, SECONDS(39));
		spoil(peer, reasons[i]);
		peer_hello(peer, true);
		CHECK_EQUAL(ospf_drops(script->router, reasons[i]), 1);
		CHECK_EQUAL(script->router->ospf->problems.count,
			    ospf_drop_info[reasons[i]].problem != NULL ||
				    reasons[i] == OSPF_DROP_OWN_PACKET);
		script_wait(script, SECONDS(1));
		CHECK_EQUAL(script->router->ospf->neighbor_count, 0);
		vec_each(sent, &script->sent)
			CHECK_EQUAL((*sent)->interface, 0);
		script_end(script);
	}
}

TEST(a_point_to_point_peer_is_known_by_its_id)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, ""), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "192.0.2.9");

	peer->hello.mask = 0;
	peer_connect(peer);
	peer_update(peer, make_router_lsa("2.2.2.2", SEQUENCE(1), 0,
					  "1:1.1.1.1/0.0.0.7=1 3:10.9.0.0/255.255.0.0=1"));
	script_wait(script, SECONDS(1));
	CHECK_TEXT(route_text(script->router, "10.9.0.0/16"), "intra 11 via 192.0.2.9");
	peer->address = ip("192.0.2.10");
	peer_hello(peer, true);
	script_wait(script, SECONDS(1));
	CHECK_TEXT(route_text(script->router, "10.9.0.0/16"), "intra 11 via 192.0.2.10");
	script_end(script);
}

TEST(bytes_after_the_packet_are_ignored)
{
	static const char *const settings[] = {
		"", "password = \"x\";",
		"keys = ( { id = 1; algorithm = \"md5\"; secret = \"x\"; } );"
	};

	for (size_t i = 0; i < COUNT_OF(settings); i++) {
		struct script *script =
			script_begin(ROUTER(1, 0, WIRE(1, 1, "%s"), ""), settings[i]);
		struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

		peer->trailer = 12;
		peer->hello.options |= OPTION_LLS;
		peer_connect(peer);
		script_end(script);
	}
}

static void check_roles(const struct sim *sim, const char *expected)
{
	char roles[16] = "";

	vec_each(router, &sim->routers)
		roles[(*router)->number] =
			"dlwpobD-"[(*router)->ospf != NULL
					   ? ospf_interface((*router)->ospf, 0)->state
					   : 7];
	CHECK_TEXT(roles, expected);
	check_settled(sim);
}

TEST(the_election_follows_priorities_and_unseats_no_one)
{
	struct sim *sim = sim_create(1);
	struct sim_router *first = sim_add(sim, ROUTER(1, 0, LINK(1, 1, "priority = 9;"), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));
	sim_add(sim, ROUTER(3, 0, LINK(1, 3, ""), ""));
	sim_add(sim, ROUTER(4, 0, LINK(1, 4, "priority = 0;"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(70));
	check_roles(sim, "Dobo");
	CHECK_TEXT(neighbor_text(sim->routers.items[1], "4.4.4.4"), "2-Way");
	CHECK_TEXT(route_text(sim->routers.items[1], "10.255.0.4/32"), "intra 10 via 10.0.1.4");

	sim_start(sim_add(sim, ROUTER(5, 0, LINK(1, 5, "priority = 200;"), "")));
	sim_run(sim, SECONDS(30));
	check_roles(sim, "Doboo");

	ospf_interface(first->ospf, 0)->params.priority = 0;
	interface_event(ospf_interface(first->ospf, 0), INTERFACE_NEIGHBOR_CHANGE);
	sim_wake(first);
	sim_run(sim, SECONDS(30));
	check_roles(sim, "ooDob");
	CHECK(find_lsa(first, LSA_NETWORK, "10.0.1.1", "1.1.1.1") == NULL);
	CHECK_TEXT(neighbor_text(first, "2.2.2.2"), "2-Way");
	sim_destroy(sim);
}

TEST(a_new_router_id_at_an_old_address_starts_afresh)
{
	struct script *script = script_begin(ROUTER(1, 0, LINK(1, 1, ""), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer->hello.dr = peer->address;
	peer_connect(peer);
	peer->router_id = ip("3.3.3.3");
	peer_update(peer, make_router_lsa("3.3.3.3", SEQUENCE(1), 0, ""));
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_NO_NEIGHBOR), 1);
	peer_hello(peer, true);
	CHECK_TEXT(neighbor_text(script->router, "2.2.2.2"), "none");
	CHECK_TEXT(neighbor_text(script->router, "3.3.3.3"), "ExStart");
	script_end(script);
}

static uint32_t count_hellos(struct peer *peer)
{
	uint32_t count = 0;

	for (const struct sent *sent; (sent = take(peer, PACKET_HELLO)) != NULL; count++)
		CHECK_EQUAL(sent->destination, peer->address);
	return count;
}

#define NBMA(priority) \
	ROUTER(1, 0, \
	       LINK(1, 1, \
		    "network = \"nbma\"; poll_interval = 300; priority = " #priority \
		    "; neighbors = (" \
		    "{ address = \"10.0.1.2\"; }, { address = \"10.0.1.3\"; eligible = false; } " \
		    ");"), \
	       "")

TEST(nbma_attempts_then_polls)
{
	struct script *script = script_begin(NBMA(1));
	struct peer *eligible = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct peer *other = peer_add(script, 0, "3.3.3.3", "10.0.1.3");
	struct neighbor **neighbors = ospf_interface(script->router->ospf, 0)->neighbors.items;

	script_wait(script, SECONDS(119));
	CHECK_EQUAL(neighbors[0]->state, NEIGHBOR_ATTEMPT);
	CHECK_EQUAL(neighbors[1]->state, NEIGHBOR_DOWN);
	CHECK_EQUAL(count_hellos(eligible), 4);
	CHECK_EQUAL(count_hellos(other), 0);
	script_wait(script, SECONDS(2));
	CHECK_EQUAL(neighbors[0]->state, NEIGHBOR_DOWN);
	CHECK_EQUAL(neighbors[1]->state, NEIGHBOR_ATTEMPT);
	script_wait(script, SECONDS(150));
	forget_sent(script);
	script_wait(script, SECONDS(600));
	CHECK_EQUAL(count_hellos(eligible), 2);
	CHECK_EQUAL(count_hellos(other), 2);
	script_end(script);
}

TEST(nbma_an_ineligible_router_only_answers_until_there_is_a_dr)
{
	struct script *script = script_begin(NBMA(0));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	script_wait(script, SECONDS(400));
	CHECK_EQUAL(script->sent.count, 0);
	peer_hello(peer, false);
	peer_hello(peer, false);
	CHECK_EQUAL(count_hellos(peer), 2);
	peer->hello.dr = peer->address;
	peer_hello(peer, true);
	forget_sent(script);
	script_wait(script, SECONDS(60));
	CHECK_EQUAL(count_hellos(peer), 2);
	script_end(script);
}

TEST(neighbors_have_a_limit)
{
	struct script *script = script_begin("interfaces = ( { name = \"a\"; device = \"a\"; "
					     "address = \"10.0.0.1/16\"; ospf = { }; } );");
	struct peer *peer = peer_add(script, 0, "2.0.0.0", "10.0.1.0");

	for (int i = 0; i < MAX_NEIGHBORS_PER_INTERFACE + 5;
	     i++, peer->address++, peer->router_id++)
		peer_hello(peer, false);
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_NEIGHBOR_LIMIT), 5);
	script_wait(script, SECONDS(40));
	CHECK_EQUAL(script->router->ospf->neighbor_count, 0);
	script_end(script);
}

TEST(intervals_must_be_neither_longer_nor_shorter)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, ""), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	static const uint32_t intervals[][2] = { { 9, 40 }, { 11, 40 }, { 10, 39 }, { 10, 41 } };

	for (size_t i = 0; i < COUNT_OF(intervals); i++) {
		peer->hello.hello_interval = intervals[i][0];
		peer->hello.dead_interval = intervals[i][1];
		peer_hello(peer, true);
		CHECK_TEXT(neighbor_text(script->router, "2.2.2.2"), "none");
	}
	script_end(script);
}
