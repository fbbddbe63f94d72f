/* Neighbours that send too much, and packets that are not theirs. */
#include "ospf/flooding/overload.h"
#include "ospf/state/problems.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define LIMIT 1000
#define EXCESS (20 * LIMIT)
#define WIDE(link) \
	"{ name = \"l" #link "\"; device = \"l" #link "\"; address = \"1" #link \
	".0.0.1/8\"; ospf = { }; },"

static void announce(struct sim_router *router, uint32_t from, uint32_t to,
		     const struct external_params *params)
{
	for (uint32_t i = from; i < to; i++)
		ospf_redistribute(router->ospf, (struct prefix){ IPV4(20, 0, 0, 0) + (i << 8), 24 },
				  0, params, sim_now(router->sim));
	sim_wake(router);
}

/* 1 is small. 3, in another area, and 4 come when it is full. */
static void run_overload(bool is_flooded)
{
	struct sim *sim = sim_create(1);
	struct sim_router *small =
		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), "limits = { lsas = 1000; };"));
	struct sim_router *large =
		sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, "area = 1;") WIRE(3, 2, ""),
				    "limits = { lsas = 30000; };"));
	const struct lsdb *lsdb;

	sim_start(large);
	if (is_flooded)
		sim_start(small);
	sim_run(sim, SECONDS(10));
	announce(large, 0, EXCESS, &(struct external_params){ .metric = 5, .type = 2 });
	sim_run(sim, SECONDS(10));
	sim_start_all(sim);
	sim_run(sim, SECONDS(60));
	lsdb = &small->ospf->lsdb;
	CHECK(overload_is_current(small->ospf));
	CHECK(lsdb->records.count <= lsdb->capacity);
	sim_add(sim, ROUTER(3, 1, WIRE(2, 3, "area = 1;"), "limits = { lsas = 30000; };"));
	sim_add(sim, ROUTER(4, 0, WIRE(3, 4, ""), "limits = { lsas = 30000; };"));
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	CHECK_TEXT(route_text(small, "10.255.0.3/32"), "inter 20 via 10.0.1.2");
	CHECK_TEXT(route_text(small, "10.255.0.4/32"), "intra 20 via 10.0.1.2");
	CHECK_EQUAL(small->ospf->counters.adjacencies_lost, 0);
	CHECK(lsdb->records.count <= lsdb->capacity);
	announce(large, 0, EXCESS - 500, NULL);
	sim_run(sim, SECONDS(180));
	CHECK(!overload_is_current(small->ospf));
	CHECK_EQUAL(small->routes.count, sim->routers.items[3]->routes.count);
	check_settled(sim);
	sim_destroy(sim);
}

TEST(twenty_times_the_limit_costs_no_neighbor_and_no_inner_route)
{
	run_overload(true);
	run_overload(false);
}

static void describe_many(struct peer *peer, uint32_t count, uint8_t last_type)
{
	peer_hello(peer, true);
	peer_describe(peer, FIRST_DD, 100, NULL);
	for (uint32_t i = 1; i <= count; i++)
		peer_describe(peer, DD_MASTER | DD_MORE, 100 + i,
			      &(struct lsa_header){ .type = i < count ? LSA_EXTERNAL : last_type,
						    .id = i,
						    .adv_router = i,
						    .sequence = 1,
						    .length = 36 });
}

static uint32_t requested_of(const struct peer *peer)
{
	return request_list_count(
		&find_neighbor(peer->script->router, ADDRESS_TEXT(peer->router_id))->requests);
}

TEST(request_lists_are_bounded_alone_and_together_and_still_take_router_lsas)
{
	struct script *script =
		script_begin(ROUTER(1, 0, LINK(1, 1, "network = \"point-to-multipoint\";"),
				    "limits = { lsas = 6000; };"));
	const uint32_t capacity = script->router->ospf->lsdb.capacity;
	uint32_t requested = 0;

	for (uint32_t i = 2; i <= 6; i++) {
		struct peer *peer = peer_add(script, 0, ADDRESS_TEXT(IPV4(i, i, i, i)),
					     ADDRESS_TEXT(IPV4(10, 0, 1, i)));

		describe_many(peer, capacity + 11, LSA_ROUTER);
		requested += requested_of(peer);
		CHECK(requested_of(peer) <= capacity + 1);
		CHECK(requested_of(peer) > 4096);
		CHECK(request_list_find(
			      &find_neighbor(script->router, ADDRESS_TEXT(peer->router_id))
				       ->requests,
			      &(struct lsa_header){ .type = LSA_ROUTER,
						    .id = capacity + 11,
						    .adv_router = capacity + 11 }) != NULL);
	}
	CHECK_EQUAL(requested, 4 * capacity + 4096 + 2);
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_REQUEST_LIMIT),
		    5 * (capacity + 11) - requested);
	script_end(script);
}

TEST(neighbors_and_problems_past_their_limits_are_counted_and_lapse)
{
	struct script *script = script_begin(ROUTER(1, 0, WIDE(1) WIDE(2) WIDE(3), ""));
	const struct ospf *ospf = script->router->ospf;

	for (uint32_t link = 0; link < 3; link++) {
		struct peer *peer =
			peer_add(script, link, "9.0.0.0", ADDRESS_TEXT(IPV4(11 + link, 0, 0, 2)));

		for (uint32_t i = 0; i < 1100; i++, peer->address++, peer->router_id++)
			peer_hello(peer, false);
		CHECK_EQUAL(ospf->neighbor_count, LESSER(1000 * (link + 1), 2048));
		peer->hello.hello_interval++;
		for (uint32_t i = 0; i < 100; i++, peer->address++)
			peer_hello(peer, false);
	}
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_NEIGHBOR_LIMIT), 3300 - 2048);
	CHECK_EQUAL(ospf_drops(script->router, OSPF_DROP_PROBLEM_LIMIT), 300 - MAX_PROBLEMS);
	script_wait(script, SECONDS(41));
	CHECK_EQUAL(ospf->neighbor_count, 0);
	CHECK(!problem_is_current(ospf->problems.items));
	script_end(script);
}

static struct test_lsa forged(uint8_t type, int32_t sequence)
{
	return type == LSA_ROUTER
		       ? make_router_lsa("1.1.1.1", sequence, 0, "3:66.0.0.0/255.0.0.0=1")
		       : make_prefix_lsa(type, "66.0.0.0/8", "1.1.1.1", sequence,
					 (struct prefix_body){ .metric = 1 });
}

/* Every 10 ms for 20 s. One that we have is replaced, and one that we lack is flushed. */
TEST(an_lsa_forged_in_our_name_is_answered_at_a_bounded_rate)
{
	static const struct {
		uint8_t type;
		const char *id;
		uint32_t most;
	} rows[] = { { LSA_ROUTER, "1.1.1.1", 20 / 5 + 1 }, { LSA_EXTERNAL, "66.0.0.0", 20 + 1 } };

	for (size_t row = 0; row < COUNT_OF(rows); row++) {
		struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), ""));
		struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
		uint32_t answers = 0;

		peer_connect(peer);
		script_settle(script, SECONDS(10));
		for (int32_t sequence = 2; sequence <= 4000; sequence += 2) {
			peer_update(peer, forged(rows[row].type, sequence));
			script_wait(script, 10);
			answers += take_flooded(peer, rows[row].type, rows[row].id).type != 0;
		}
		CHECK(answers > 2);
		CHECK(answers <= rows[row].most);
		CHECK(ospf_drops(script->router, OSPF_DROP_LSA_IN_OUR_NAME) >= answers);
		script_settle(script, SECONDS(20));
		CHECK(strstr(links_text(script->router, 0), "66.") == NULL);
		CHECK(find_lsa(script->router, LSA_EXTERNAL, "66.0.0.0", "1.1.1.1") == NULL);
		script_end(script);
	}
}

struct tape {
	VEC(struct ospf_datagram) packets;
	bool is_playing;
	uint32_t answers;
};

static bool tape_second_router(void *context, struct sim_router *sender,
			       const struct ospf_datagram *datagram)
{
	struct tape *tape = context;
	struct ospf_datagram copy = *datagram;

	tape->answers += tape->is_playing;
	if (sender->number == 1 && !tape->is_playing) {
		copy.bytes = memory_copy(copy.bytes, copy.length);
		vec_push(&tape->packets, copy);
	}
	return true;
}

TEST(a_whole_conversation_replayed_or_altered_changes_nothing)
{
#define KEYED "keys = ( { id = 1; secret = \"secret\"; } );"
	struct sim *sim = sim_create(1);
	struct sim_router *router = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, KEYED), ""));
	struct tape tape = { 0 };

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, KEYED), STATICS(EXTERNAL("20.0.0.0/8", ""))));
	sim->tap = tape_second_router;
	sim->tap_context = &tape;
	sim_start_all(sim);
	sim_run(sim, SECONDS(35));

	const uint32_t changes = router->route_changes + router->group_changes;

	tape.is_playing = true;
	vec_each(packet, &tape.packets) {
		ospf_receive(router->ospf, packet, sim_now(sim));
		packet->source++;
		ospf_receive(router->ospf, packet, sim_now(sim));
		put32((uint8_t *)packet->bytes + 20, UINT32_MAX);
		ospf_receive(router->ospf, packet, sim_now(sim));
		free((void *)packet->bytes);
	}
	sim_wake(router);
	sim_run(sim, SECONDS(2));
	/* The RFC lets the latest packet come again from its sender, and it is no news. */
	CHECK_EQUAL(ospf_drops(router, OSPF_DROP_AUTH_REPLAY), 2 * tape.packets.count - 1);
	CHECK_EQUAL(ospf_drops(router, OSPF_DROP_AUTH_FAILED), tape.packets.count);
	CHECK_EQUAL(tape.answers, 0);
	CHECK_EQUAL(router->route_changes + router->group_changes, changes);
	CHECK_TEXT(route_text(router, "20.0.0.0/8"), "ext2 10/20 via 10.0.1.2");
	vec_free(&tape.packets);
	sim_destroy(sim);
}
