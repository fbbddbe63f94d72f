/* Bringing up an adjacency (RFC 2328 10.6 to 10.9), packet by packet. */
#include "sim/script.h"
#include "sim/shorthand.h"

static struct description take_description(struct peer *peer)
{
	return description_read(&must_take(peer, PACKET_DESCRIPTION)->packet);
}

/* The router is master, and the peer has one LSA. */
static void exchange_as_in_the_trace(struct peer *peer, const char *id)
{
	struct sim_router *router = peer->script->router;
	struct test_lsa lsa = make_router_lsa(id, SEQUENCE(1), 0, "3:172.16.1.0/255.255.255.0=10");

	CHECK_TEXT(neighbor_text(router, id), "Init");
	peer_describe(peer, 0x7, 0x1234, NULL);
	CHECK_TEXT(neighbor_text(router, id), "ExStart");

	struct description first = take_description(peer);

	CHECK_EQUAL(first.flags, 0x7);
	CHECK(take(peer, PACKET_DESCRIPTION) == NULL);

	peer_describe(peer, 0x2, first.sequence, &lsa.header);
	CHECK_TEXT(neighbor_text(router, id), "Exchange");

	const struct sent *second = must_take(peer, PACKET_DESCRIPTION);

	CHECK_EQUAL(description_read(&second->packet).flags, 0x3);
	CHECK_EQUAL(description_read(&second->packet).sequence, first.sequence + 1);
	CHECK(second->packet.item_count > 0);
	CHECK_EQUAL(second->destination, peer->address);
	peer_describe(peer, 0x0, first.sequence + 1, NULL);
	/* Having said that there is more, the master must poll once again (10.6). */
	CHECK_EQUAL(take_description(peer).flags, 0x1);
	peer_describe(peer, 0x0, first.sequence + 2, NULL);
	CHECK_TEXT(neighbor_text(router, id), "Loading");

	const struct sent *request = must_take(peer, PACKET_REQUEST);

	CHECK_EQUAL(request->packet.item_count, 1);
	CHECK_EQUAL(request_read(&request->packet, 0).id, ip(id));
	peer_update(peer, lsa);
	CHECK_TEXT(neighbor_text(router, id), "Full");
}

TEST(the_exchange_traced_on_a_cisco_router)
{
	struct script *script =
		script_begin("router_id = \"0.0.0.255\"; interfaces = ( { name = \"e0\"; "
			     "device = \"lan\"; address = \"172.16.1.3/24\"; ospf = { }; } );");
	const struct interface *interface = ospf_interface(script->router->ospf, 0);
	struct peer *first = peer_add(script, 0, "0.0.0.254", "172.16.1.2");
	struct peer *second = peer_add(script, 0, "0.0.0.1", "172.16.1.1");

	script_wait(script, SECONDS(40) - 1);
	CHECK_EQUAL(interface->state, INTERFACE_WAITING);
	script_wait(script, 1);
	CHECK_EQUAL(interface->state, INTERFACE_DR);
	CHECK_EQUAL(interface->dr, ip("172.16.1.3"));
	CHECK_EQUAL(interface->bdr, 0);

	script_wait(script, SECONDS(3));
	forget_sent(script);
	peer_hello(first, false);
	CHECK(hello_lists(&must_take(first, PACKET_HELLO)->packet, first->router_id));
	peer_hello(second, false);
	CHECK(hello_lists(&must_take(second, PACKET_HELLO)->packet, second->router_id));

	exchange_as_in_the_trace(first, "0.0.0.254");
	CHECK_EQUAL(interface->state, INTERFACE_DR);
	CHECK_EQUAL(interface->bdr, first->address);
	first->hello.dr = interface->dr;
	first->hello.bdr = interface->bdr;
	peer_hello(first, true);
	exchange_as_in_the_trace(second, "0.0.0.1");
	CHECK_EQUAL(interface->state, INTERFACE_DR);
	CHECK_EQUAL(interface->bdr, first->address);
	CHECK_TEXT(text_of(&script->router->log),
		   "interface e0: Down -> Waiting (InterfaceUp)\n"
		   "interface e0: Waiting -> DR (WaitTimer)\n"
		   "neighbor 0.0.0.254 (172.16.1.2) on e0: Down -> Init (HelloReceived)\n"
		   "neighbor 0.0.0.1 (172.16.1.1) on e0: Down -> Init (HelloReceived)\n"
		   "neighbor 0.0.0.254 (172.16.1.2) on e0: Init -> ExStart (2-WayReceived)\n"
		   "neighbor 0.0.0.254 (172.16.1.2) on e0: ExStart -> Exchange (NegotiationDone)\n"
		   "neighbor 0.0.0.254 (172.16.1.2) on e0: Exchange -> Loading (ExchangeDone)\n"
		   "neighbor 0.0.0.254 (172.16.1.2) on e0: Loading -> Full (LoadingDone)\n"
		   "neighbor 0.0.0.1 (172.16.1.1) on e0: Init -> ExStart (2-WayReceived)\n"
		   "neighbor 0.0.0.1 (172.16.1.1) on e0: ExStart -> Exchange (NegotiationDone)\n"
		   "neighbor 0.0.0.1 (172.16.1.1) on e0: Exchange -> Loading (ExchangeDone)\n"
		   "neighbor 0.0.0.1 (172.16.1.1) on e0: Loading -> Full (LoadingDone)\n");
	script_end(script);
}

/* Router 5.5.5.5 in ExStart with a peer of the ID given. */
static struct peer *begin(const char *peer_id, const char *settings)
{
	struct script *script = script_begin(ROUTER(5, 0, WIRE(1, 5, "%s"), ""), settings);
	struct peer *peer = peer_add(script, 0, peer_id, "10.0.1.2");

	peer_hello(peer, true);
	return peer;
}

static const char *state_of(const struct peer *peer)
{
	return neighbor_text(peer->script->router, ADDRESS_TEXT(peer->router_id));
}

TEST(the_slave_follows_the_master)
{
	struct peer *peer = begin("9.9.9.9", "");
	struct description claim = take_description(peer);

	peer_describe(peer, 0, claim.sequence, NULL);
	CHECK_TEXT(state_of(peer), "ExStart");
	peer_describe(peer, FIRST_DD, 700, NULL);

	const struct sent *answer = must_take(peer, PACKET_DESCRIPTION);

	CHECK_EQUAL(description_read(&answer->packet).sequence, 700);
	CHECK_EQUAL(description_read(&answer->packet).flags, 0);
	CHECK_EQUAL(answer->packet.item_count, 1);
	CHECK_EQUAL(answer->destination, ALL_SPF_ROUTERS);
	script_wait(peer->script, SECONDS(20));
	CHECK(take(peer, PACKET_DESCRIPTION) == NULL);
	peer_describe(peer, DD_MASTER | DD_MORE, 701, NULL);
	CHECK(take_description(peer).sequence == 701);
	CHECK_TEXT(state_of(peer), "Exchange");
	peer_describe(peer, DD_MASTER, 702, NULL);
	CHECK(take_description(peer).sequence == 702);
	CHECK_TEXT(state_of(peer), "Full");
	script_end(peer->script);
}

TEST(a_larger_mtu_stops_the_exchange_unless_it_is_ignored)
{
	struct peer *peer = begin("9.9.9.9", "");

	CHECK_EQUAL(take_description(peer).mtu, 1500);
	peer->mtu = 9000;
	peer_describe(peer, FIRST_DD, 1, NULL);
	CHECK_TEXT(state_of(peer), "ExStart");
	CHECK(strstr(text_of(&peer->script->router->log), "MTU differs (ours 1500, theirs 9000)") !=
	      NULL);
	script_end(peer->script);

	peer = begin("9.9.9.9", "mtu_ignore = true;");
	peer->mtu = 9000;
	peer_connect(peer);
	script_end(peer->script);
}

TEST(the_slave_repeats_its_last_packet_for_a_dead_interval)
{
	struct peer *peer = begin("9.9.9.9", "");

	peer_connect(peer);
	forget_sent(peer->script);
	script_wait(peer->script, SECONDS(30));
	peer_hello(peer, true);
	peer_describe(peer, DD_MASTER, 101, NULL);
	CHECK_EQUAL(take_description(peer).sequence, 101);
	CHECK_TEXT(state_of(peer), "Full");
	script_wait(peer->script, SECONDS(11));
	CHECK(find_neighbor(peer->script->router, "9.9.9.9")->retransmission.count > 0);
	peer_describe(peer, DD_MASTER, 101, NULL);
	CHECK_TEXT(state_of(peer), "ExStart");
	CHECK_EQUAL(find_neighbor(peer->script->router, "9.9.9.9")->retransmission.count, 0);
	script_end(peer->script);
}

TEST(the_master_repeats_on_a_timer_and_ignores_duplicates)
{
	struct peer *peer = begin("1.1.1.1", "");
	uint32_t sequence = take_description(peer).sequence;

	script_wait(peer->script, SECONDS(5));
	CHECK_EQUAL(take_description(peer).sequence, sequence);
	peer_describe(peer, DD_MORE, sequence, NULL);

	const struct sent *original = must_take(peer, PACKET_DESCRIPTION);

	peer_describe(peer, DD_MORE, sequence, NULL);
	script_wait(peer->script, SECONDS(5) - 1);
	CHECK(take(peer, PACKET_DESCRIPTION) == NULL);
	script_wait(peer->script, 1);
	CHECK(memcmp(must_take(peer, PACKET_DESCRIPTION)->packet.bytes, original->packet.bytes,
		     original->packet.length) == 0);
	script_end(peer->script);
}

TEST(a_master_repeats_its_claim_once_for_a_slave_that_was_not_ready)
{
	struct peer *peer = begin("1.1.1.1", "");

	forget_sent(peer->script);
	peer_describe(peer, FIRST_DD, 1, NULL);
	peer_describe(peer, FIRST_DD, 1, NULL);
	CHECK_EQUAL(take_description(peer).flags, FIRST_DD);
	CHECK(take(peer, PACKET_DESCRIPTION) == NULL);
	script_end(peer->script);
}

TEST(an_answer_that_may_pass_for_a_duplicate_describes_nothing)
{
	struct peer *peer = begin("9.9.9.9", "");

	peer_describe(peer, FIRST_DD, 700, NULL);
	peer_describe(peer, FIRST_DD, 699, NULL);
	forget_sent(peer->script);
	peer_describe(peer, FIRST_DD, 700, NULL);
	CHECK_EQUAL(must_take(peer, PACKET_DESCRIPTION)->packet.item_count, 0);
	peer_describe(peer, DD_MASTER, 701, NULL);
	CHECK_EQUAL(must_take(peer, PACKET_DESCRIPTION)->packet.item_count, 1);
	script_end(peer->script);
}

TEST(every_cause_of_a_sequence_number_mismatch)
{
	static const struct {
		uint8_t flags, options, lsa_type;
		uint32_t sequence;
		const char *state;
	} cases[] = {
		{ DD_MASTER | DD_MORE, OPTION_EXTERNAL, 0, 2, "Exchange" },
		{ DD_MASTER | DD_MORE, OPTION_EXTERNAL | OPTION_LLS, 0, 2, "Exchange" },
		{ DD_MORE, OPTION_EXTERNAL, 0, 2, "ExStart" },
		{ FIRST_DD, OPTION_EXTERNAL, 0, 2, "Exchange" } /* a new one */,
		{ DD_MASTER | DD_MORE, 0, 0, 2, "ExStart" },
		{ DD_MASTER | DD_MORE, OPTION_EXTERNAL, 0, 3, "ExStart" },
		{ DD_MASTER | DD_MORE, OPTION_EXTERNAL, 6, 2, "ExStart" },
		{ DD_MASTER | DD_MORE, OPTION_EXTERNAL, LSA_NSSA, 2, "ExStart" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct peer *peer = begin("9.9.9.9", "");
		struct lsa_header header = { .type = cases[i].lsa_type };

		test_context("case %zu", i);
		peer_describe(peer, FIRST_DD, 1, NULL);
		peer->dd_options = cases[i].options;
		peer_describe(peer, cases[i].flags, cases[i].sequence,
			      header.type != 0 ? &header : NULL);
		CHECK_TEXT(state_of(peer), cases[i].state);
		CHECK_EQUAL(strstr(text_of(&peer->script->router->log), "SeqNumberMismatch") !=
				    NULL,
			    i >= 2);
		script_end(peer->script);
	}
}

TEST(an_initial_packet_that_ends_an_adjacency_also_begins_the_next)
{
	struct peer *peer = begin("9.9.9.9", "");

	peer_connect(peer);
	forget_sent(peer->script);
	peer_describe(peer, FIRST_DD, 500, NULL);
	CHECK_EQUAL(take_description(peer).flags, FIRST_DD);
	CHECK_EQUAL(take_description(peer).sequence, 500);
	peer_describe(peer, DD_MASTER, 501, NULL);
	CHECK_TEXT(state_of(peer), "Full");

	/* A late copy leads nowhere, so the router asks again. */
	peer_describe(peer, FIRST_DD, 500, NULL);
	forget_sent(peer->script);
	script_wait(peer->script, SECONDS(5));
	CHECK_TEXT(state_of(peer), "ExStart");
	CHECK_EQUAL(take_description(peer).flags, FIRST_DD);
	script_end(peer->script);
}

TEST(requests_are_answered_and_a_bad_one_restarts_the_exchange)
{
	struct peer *peer = begin("9.9.9.9", "");
	struct lsa_header own = { .type = LSA_ROUTER,
				  .id = ip("5.5.5.5"),
				  .adv_router = ip("5.5.5.5") };

	peer_request(peer, own);
	CHECK(take(peer, PACKET_UPDATE) == NULL);
	peer_describe(peer, FIRST_DD, 1, NULL);
	peer_request(peer, own);
	CHECK_EQUAL(take_flooded(peer, LSA_ROUTER, "5.5.5.5").age, 1);
	CHECK_EQUAL(find_neighbor(peer->script->router, "9.9.9.9")->retransmission.count, 0);
	own.id++;
	peer_request(peer, own);
	CHECK(strstr(text_of(&peer->script->router->log), "Exchange -> ExStart (BadLSReq)") !=
	      NULL);
	script_end(peer->script);
}

TEST(a_request_is_repeated_and_an_old_answer_restarts_the_exchange)
{
	struct peer *peer = begin("9.9.9.9", "");
	struct test_lsa old = make_router_lsa("9.9.9.9", SEQUENCE(1), 0, "");
	struct test_lsa promised = make_router_lsa("9.9.9.9", SEQUENCE(5), 0, "");

	peer_describe(peer, FIRST_DD, 1, NULL);
	peer_describe(peer, DD_MASTER, 2, &promised.header);
	must_take(peer, PACKET_REQUEST);
	peer_update(peer, old);
	CHECK_TEXT(state_of(peer), "Loading");
	script_wait(peer->script, SECONDS(5));
	must_take(peer, PACKET_REQUEST);
	peer_update(peer, old);
	CHECK_TEXT(state_of(peer), "Loading");
	script_wait(peer->script, SECONDS(5));
	must_take(peer, PACKET_REQUEST);
	peer_update(peer, old);
	CHECK_TEXT(state_of(peer), "ExStart");
	script_end(peer->script);
}

TEST(erratum_3974_a_copy_of_what_we_hold_is_no_bad_request_but_an_older_one_is)
{
	struct peer *peer = begin("9.9.9.9", "");
	struct test_lsa held = make_router_lsa("9.9.9.9", SEQUENCE(2), 0, "");
	struct test_lsa promised = make_router_lsa("9.9.9.9", SEQUENCE(5), 0, "");

	peer_describe(peer, FIRST_DD, 1, NULL);
	peer_update(peer, held);
	peer_describe(peer, DD_MASTER, 2, &promised.header);
	forget_sent(peer->script);
	peer_update(peer, held);
	must_take(peer, PACKET_ACK);
	CHECK_TEXT(state_of(peer), "Loading");
	peer_update(peer, make_router_lsa("9.9.9.9", SEQUENCE(1), 0, ""));
	CHECK_TEXT(state_of(peer), "ExStart");
	script_end(peer->script);
}

TEST(what_the_neighbor_has_described_is_not_described_back)
{
	struct peer *peer = begin("1.1.1.1", "");
	struct lsa_header own =
		find_lsa(peer->script->router, LSA_ROUTER, "5.5.5.5", "5.5.5.5")->header;

	peer_describe(peer, 0, take_description(peer).sequence, &own);
	CHECK_EQUAL(must_take(peer, PACKET_DESCRIPTION)->packet.item_count, 0);
	script_end(peer->script);
}

TEST(an_adjacency_forms_in_milliseconds)
{
	struct sim *sim = sim_create(1);
	struct sim_router *first = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") LINK(2, 1, ""), ""));
	struct sim_router *late = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") LINK(2, 2, ""), ""));

	sim_start(first);
	sim_run(sim, SECONDS(43));
	sim_start(late);
	sim_run(sim, 20);
	for (uint32_t i = 0; i < 2; i++) {
		CHECK_EQUAL(interface_full_neighbors(ospf_interface(first->ospf, i)), 1);
		CHECK_EQUAL(interface_full_neighbors(ospf_interface(late->ospf, i)), 1);
	}
	sim_destroy(sim);
}

TEST(one_byte_more_of_mtu_is_refused)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer->mtu++;
	peer_hello(peer, true);
	peer_describe(peer, FIRST_DD, 100, NULL);
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_MTU), 1);
	CHECK_TEXT(neighbor_text(script->router, "2.2.2.2"), "ExStart");
	script_end(script);
}

TEST(a_requested_lsa_is_taken_within_min_ls_arrival)
{
	struct script *script =
		script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT), ""));
	struct peer *first = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct peer *second = peer_add(script, 1, "3.3.3.3", "10.0.2.3");
	const struct test_lsa newer = make_router_lsa("4.4.4.4", 2, 0, "");

	peer_connect(first);
	peer_update(first, make_router_lsa("4.4.4.4", 1, 0, ""));
	peer_hello(second, true);
	peer_describe(second, FIRST_DD, 100, NULL);
	peer_describe(second, DD_MASTER, 101, &newer.header);
	CHECK_TEXT(neighbor_text(script->router, "3.3.3.3"), "Loading");
	peer_update(second, newer);
	CHECK_TEXT(neighbor_text(script->router, "3.3.3.3"), "Full");
	script_end(script);
}
