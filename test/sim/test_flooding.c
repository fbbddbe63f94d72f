/* Flooding, acknowledgement, retransmission and ageing (RFC 2328 13 and 14). */
#include "ospf/flooding/overload.h"
#include "sim/script.h"
#include "sim/shorthand.h"

struct line {
	struct script *script;
	struct sim_router *router;
	struct peer *west, *east;
};

static struct line begin_line(const char *more)
{
	struct line line = { .script = script_begin(
				     ROUTER(1, 0, WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT), "%s"),
				     more) };

	line.router = line.script->router;
	line.west = peer_add(line.script, 0, "2.2.2.2", "10.0.1.2");
	line.east = peer_add(line.script, 1, "3.3.3.3", "10.0.2.3");
	line.west->dd_options |= OPTION_OPAQUE;
	peer_connect(line.west);
	peer_connect(line.east);
	peer_update(line.west,
		    make_router_lsa("2.2.2.2", SEQUENCE(1), ROUTER_ASBR, "1:1.1.1.1/10.0.1.2=1"));
	script_settle(line.script, SECONDS(12));
	return line;
}

static struct test_lsa external(uint32_t number, uint32_t sequence)
{
	return make_prefix_lsa(
		LSA_EXTERNAL, PREFIX_TEXT(prefix_of(ip("172.16.0.0") + number * 256, 24)),
		"2.2.2.2", SEQUENCE(sequence), (struct prefix_body){ .metric = sequence });
}

#define FIRST "172.16.0.0"

static bool is_acknowledged(struct peer *peer)
{
	script_wait(peer->script, 20);
	return take(peer, PACKET_ACK) != NULL;
}

TEST(a_new_lsa_is_passed_on_acknowledged_and_repeated_until_acknowledged)
{
	struct line line = begin_line("");

	peer_update(line.west, external(0, 1));
	CHECK_TEXT(route_text(line.router, FIRST "/24"), "ext1 11 via 10.0.1.2");
	CHECK(take(line.west, PACKET_UPDATE) == NULL);
	CHECK_EQUAL(take_flooded(line.east, LSA_EXTERNAL, FIRST).age, 2);
	CHECK(is_acknowledged(line.west));
	script_wait(line.script, SECONDS(5));
	CHECK_EQUAL(take_flooded(line.east, LSA_EXTERNAL, FIRST).age, 7);
	peer_ack(line.east, external(0, 2).header);
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_ACK_MISMATCH), 1);
	script_wait(line.script, SECONDS(5));
	CHECK_EQUAL(take_flooded(line.east, LSA_EXTERNAL, FIRST).age, 12);
	peer_ack(line.east, external(0, 1).header);
	script_wait(line.script, SECONDS(30));
	CHECK(take(line.east, PACKET_UPDATE) == NULL);
	script_end(line.script);
}

TEST(a_duplicate_is_an_implied_acknowledgement_or_gets_a_direct_one)
{
	struct line line = begin_line("");

	peer_update(line.west, external(0, 1));
	peer_update(line.east, external(0, 1));
	CHECK(!is_acknowledged(line.east));
	CHECK_EQUAL(find_neighbor(line.router, "3.3.3.3")->retransmission.count, 0);
	peer_update(line.east, external(0, 1));
	must_take(line.east, PACKET_ACK);
	script_end(line.script);
}

TEST(an_old_instance_gets_ours_back_once_a_second)
{
	struct line line = begin_line("");

	peer_update(line.west, external(0, 5));
	script_settle(line.script, SECONDS(2));
	for (int round = 0; round < 2; round++) {
		peer_update(line.east, external(0, 4));
		CHECK_EQUAL(take_flooded(line.east, LSA_EXTERNAL, FIRST).sequence, SEQUENCE(5));
		peer_update(line.east, external(0, 4));
		CHECK(take(line.east, PACKET_UPDATE) == NULL);
		CHECK(!is_acknowledged(line.east));
		script_wait(line.script, SECONDS(1));
	}
	script_end(line.script);
}

TEST(a_bad_lsa_costs_only_itself)
{
	struct line line = begin_line("");
	struct test_lsa lsas[] = {
		external(1, 1), make_lsa(6, "1.2.3.4", "2.2.2.2", 1, (uint8_t[4]){ 0 }, 4),
		make_lsa(LSA_ROUTER, "7.7.7.7", "7.7.7.7", 1, (uint8_t[4]){ 0, 0, 0, 1 }, 4),
		external(0, 1)
	};
	uint8_t body[256];
	uint32_t size = UPDATE_SIZE;

	lsas[0].bytes[30]++;
	put32(body, COUNT_OF(lsas));
	for (size_t i = 0; i < COUNT_OF(lsas); size += lsas[i++].header.length)
		memcpy(body + size, lsas[i].bytes, lsas[i].header.length);
	peer_send(line.west, PACKET_UPDATE, body, size - 4);
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_MALFORMED), 1);
	CHECK(take(line.east, PACKET_UPDATE) == NULL);
	peer_send(line.west, PACKET_UPDATE, body, size);
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_LSA_CHECKSUM), 1);
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_LSA_TYPE), 1);
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_LSA_MALFORMED), 1);
	CHECK_EQUAL(must_take(line.east, PACKET_UPDATE)->packet.item_count, 1);
	script_end(line.script);
}

/* The router is DR (priority 9), Backup (5) or DR Other (0) among three others. */
static void check_table_19(int priority, int sender, uint32_t flooded_to, uint32_t acknowledged_to)
{
	struct script *script =
		script_begin(ROUTER(1, 0, LINK(1, 1, PATIENT "priority = %d;"), ""), priority);
	struct peer *peers[3];

	test_context("priority %d, sender %d", priority, sender);
	for (int i = 0; i < 3; i++) {
		peers[i] = peer_add(script, 0, ADDRESS_TEXT(0x02020202U + i),
				    ADDRESS_TEXT(ip("10.0.1.2") + i));
		peers[i]->hello.dr = priority == 9 ? ip("10.0.1.1") : peers[0]->address;
		peers[i]->hello.bdr = priority == 5 ? 0 : ip("10.0.1.3");
	}
	if (priority == 9)
		script_wait(script, SECONDS(200000));
	for (int i = 0; i < (priority == 0 ? 2 : 3); i++)
		peer_connect(peers[i]);
	script_settle(script, SECONDS(12));
	peer_update(peers[sender], external(0, 1));
	script_wait(script, 20);

	const struct sent *update = take(peers[sender], PACKET_UPDATE),
			  *ack = take(peers[sender], PACKET_ACK);

	CHECK_EQUAL(update != NULL ? update->destination : 0, flooded_to);
	CHECK_EQUAL(ack != NULL ? ack->destination : 0, acknowledged_to);
	script_wait(script, SECONDS(5));
	CHECK_EQUAL(must_take(peers[!sender], PACKET_UPDATE)->destination, peers[!sender]->address);
	script_end(script);
}

TEST(a_broadcast_network_floods_and_acknowledges_by_role)
{
	check_table_19(9, 2, ALL_SPF_ROUTERS, 0);
	check_table_19(9, 1, 0, ALL_SPF_ROUTERS);
	check_table_19(5, 2, 0, 0);
	check_table_19(5, 0, 0, ALL_SPF_ROUTERS);
	check_table_19(0, 0, 0, ALL_D_ROUTERS);
}

TEST(congestion_holds_back_updates_and_not_hellos)
{
	struct line line = begin_line("");

	line.router->is_congested = true;
	peer_update(line.west, external(0, 1));
	script_wait(line.script, SECONDS(10));
	CHECK(take(line.east, PACKET_UPDATE) == NULL);
	CHECK(take(line.east, PACKET_HELLO) != NULL);
	must_take(line.west, PACKET_ACK);
	line.router->is_congested = false;
	script_wait(line.script, 1);
	must_take(line.east, PACKET_UPDATE);
	script_end(line.script);
}

TEST(a_silent_neighbor_gets_a_window_of_lsas_and_topology_goes_first)
{
	struct line line = begin_line("limits = { lsas = 9000; };");
	const struct retransmission *list = &find_neighbor(line.router, "3.3.3.3")->retransmission;
	const struct pacing *pacing = &find_neighbor(line.router, "3.3.3.3")->pacing;

	for (uint32_t i = 0; i < 5000; i++)
		peer_update(line.west, external(i, 1));
	CHECK_EQUAL(list->count, 5000);
	CHECK_EQUAL(list->sent_count, pacing->window);
	CHECK(pacing->window < 5000);
	forget_sent(line.script);
	peer_update(line.west, make_router_lsa("7.7.7.7", SEQUENCE(1), 0, ""));
	CHECK_EQUAL(take_flooded(line.east, LSA_ROUTER, "7.7.7.7").type, LSA_ROUTER);

	uint32_t window = pacing->window;

	script_wait(line.script, SECONDS(5));
	CHECK(pacing->window < window);
	script_settle(line.script, SECONDS(10));
	CHECK_EQUAL(list->count, 0);
	script_end(line.script);
}

TEST(a_quick_second_instance_is_not_acknowledged)
{
	struct line line = begin_line("");

	peer_update(line.west, external(0, 1));
	CHECK(is_acknowledged(line.west));
	script_wait(line.script, 200);
	peer_update(line.west, external(0, 2));
	CHECK(!is_acknowledged(line.west));
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_LSA_TOO_SOON), 1);
	script_wait(line.script, 800);
	peer_update(line.west, external(0, 2));
	CHECK(is_acknowledged(line.west));
	script_end(line.script);
}

TEST(an_lsa_that_was_asked_for_may_be_replaced_at_once)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, ""), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct test_lsa first = external(0, 1);

	peer_hello(peer, true);
	peer_describe(peer, FIRST_DD, 1, NULL);
	peer_describe(peer, DD_MASTER, 2, &first.header);
	peer_update(peer, first);
	peer_update(peer, external(0, 2));
	CHECK_EQUAL(find_lsa(script->router, LSA_EXTERNAL, FIRST, "2.2.2.2")->header.sequence,
		    SEQUENCE(2));
	script_end(script);
}

TEST(a_flushed_lsa_waits_for_acknowledgements_and_exchanges_then_goes)
{
	struct line line = begin_line("");

	peer_update(line.west, external(0, 1));
	script_settle(line.script, SECONDS(2));
	peer_update(line.west, with_age(external(0, 1), MAX_AGE));
	CHECK_TEXT(route_text(line.router, FIRST "/24"), "none");
	script_wait(line.script, SECONDS(60));
	CHECK(find_lsa(line.router, LSA_EXTERNAL, FIRST, "2.2.2.2") != NULL);

	peer_hello(line.west, false);
	peer_hello(line.west, true);
	forget_sent(line.script);
	peer_describe(line.west, FIRST_DD, 1, NULL);
	CHECK_EQUAL(take_flooded(line.west, LSA_EXTERNAL, FIRST).age, MAX_AGE);
	script_settle(line.script, SECONDS(30));
	CHECK(find_lsa(line.router, LSA_EXTERNAL, FIRST, "2.2.2.2") != NULL);
	peer_describe(line.west, DD_MASTER, 2, NULL);
	script_settle(line.script, SECONDS(4));
	CHECK(find_lsa(line.router, LSA_EXTERNAL, FIRST, "2.2.2.2") == NULL);
	script_end(line.script);
}

TEST(a_flush_that_overtakes_its_lsa_leaves_no_route)
{
	struct line line = begin_line("");

	peer_update(line.west, with_age(external(0, 1), MAX_AGE));
	must_take(line.west, PACKET_ACK);
	peer_update(line.west, external(0, 1));
	CHECK_TEXT(route_text(line.router, FIRST "/24"), "none");
	script_wait(line.script, SECONDS(5));
	peer_update(line.west, external(0, 1)); /* its retransmission */
	CHECK_TEXT(route_text(line.router, FIRST "/24"), "none");
	script_wait(line.script, SECONDS(14));
	CHECK(take(line.east, PACKET_UPDATE) == NULL);
	CHECK(find_lsa(line.router, LSA_EXTERNAL, FIRST, "2.2.2.2") == NULL);
	script_end(line.script);
}

TEST(an_lsa_that_reaches_max_age_is_flooded_and_loses_its_route)
{
	struct line line = begin_line("");

	peer_update(line.west, with_age(external(0, 1), MAX_AGE - 10));
	script_settle(line.script, SECONDS(9));
	CHECK_TEXT(route_text(line.router, FIRST "/24"), "ext1 11 via 10.0.1.2");
	script_wait(line.script, SECONDS(2));
	CHECK_TEXT(route_text(line.router, FIRST "/24"), "none");
	CHECK_EQUAL(take_flooded(line.west, LSA_EXTERNAL, FIRST).age, MAX_AGE);
	script_end(line.script);
}

TEST(damage_in_memory_is_found_within_check_age)
{
	struct line line = begin_line("");

	peer_update(line.west, external(0, 1));
	find_lsa(line.router, LSA_EXTERNAL, FIRST, "2.2.2.2")->body.small[7] ^= 4;
	script_wait(line.script, SECONDS(CHECK_AGE + 1));
	CHECK(line.router->saw_corruption);
	script_end(line.script);
}

TEST(opaque_lsas_go_only_to_those_who_understand_them)
{
	struct line line = begin_line("");

	for (int type = LSA_OPAQUE_LINK; type <= LSA_OPAQUE_AS; type++) {
		peer_update(line.west,
			    make_lsa(type, "1.0.0.1", "2.2.2.2", 1, (uint8_t[4]){ 0 }, 4));
		CHECK(is_acknowledged(line.west));
		CHECK(take(line.east, PACKET_UPDATE) == NULL);
		peer_update(line.east,
			    make_lsa(type, "1.0.0.2", "3.3.3.3", 1, (uint8_t[4]){ 0 }, 4));
		CHECK_EQUAL(take_flooded(line.west, type, "1.0.0.2").type,
			    type == LSA_OPAQUE_LINK ? 0 : type);
	}
	script_end(line.script);
}

TEST(a_full_database_refuses_externals_and_still_takes_routers)
{
	struct line line = begin_line("limits = { lsas = 50; };");

	for (uint32_t i = 0; i < 100; i++)
		peer_update(line.west, external(i, 1));
	CHECK_EQUAL(line.router->ospf->lsdb.records.count, 50);
	CHECK(overload_is_current(line.router->ospf));
	CHECK_EQUAL(ospf_drops(line.router, OSPF_DROP_LSA_LIMIT), 53);
	peer_update(line.east, make_router_lsa("3.3.3.3", SEQUENCE(1), 0,
					       "1:1.1.1.1/10.0.2.3=1 3:10.9.0.0/255.255.0.0=1"));
	script_wait(line.script, SECONDS(1));
	CHECK_TEXT(route_text(line.router, "10.9.0.0/16"), "intra 11 via 10.0.2.3");
	script_end(line.script);
}
