/* A database at its limit, and after. */
#include "ospf/lsdb/fletcher.h"
#include "sim/script.h"
#include "sim/shorthand.h"

static void announce_many(struct sim_router *router, uint32_t from, uint32_t to, bool on)
{
	for (uint32_t i = from; i < to; i++)
		ospf_redistribute(router->ospf, (struct prefix){ 0xac100000 + (i << 8), 24 }, 0,
				  on ? &(struct external_params){ .metric = 5, .type = 2 } : NULL,
				  sim_now(router->sim));
	sim_wake(router);
}

static uint32_t count_routes(struct sim_router *router, uint32_t from, uint32_t to)
{
	uint32_t count = 0;

	for (uint32_t i = from; i < to; i++)
		count += sim_route(router, (struct prefix){ 0xac100000 + (i << 8), 24 }) != NULL;
	return count;
}

TEST(lsas_refused_in_loading_are_fetched_when_there_is_room)
{
	struct sim *sim = sim_create(1);
	struct sim_router *a =
		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), "limits = { lsas = 5000; };"));
	struct sim_router *b =
		sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), "limits = { lsas = 1000; };"));

	sim_start(a);
	announce_many(a, 0, 1200, true);
	sim_run(sim, SECONDS(10));
	sim_start(b);
	sim_run(sim, SECONDS(30));
	announce_many(a, 400, 800, false);
	sim_run(sim, SECONDS(600));
	CHECK_EQUAL(count_routes(b, 0, 1200), 800);
	sim_destroy(sim);
}

static void summarise(struct peer *peer, uint32_t from, uint32_t to, uint16_t age)
{
	for (uint32_t i = from; i < to; i++)
		peer_update(peer, with_age(make_prefix_lsa(LSA_SUMMARY,
							   PREFIX_TEXT(((struct prefix){
								   0xac100000 + (i << 8), 24 })),
							   "2.2.2.2", 1,
							   (struct prefix_body){ .metric = 1 }),
					   age));
}

TEST(own_summaries_spare_the_reserve_and_follow_when_there_is_room)
{
	struct script *script = script_begin(ROUTER(1, 0,
						    WIRE(1, 1, PATIENT) LINK(2, 1,
									     "area = 1;"
									     "passive = true;"),
						    "limits = { lsas = 1000; };"));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer_connect(peer);
	/* The summaries come first and their border router becomes reachable after, as at start. */
	peer_update(peer, make_router_lsa("2.2.2.2", 1, ROUTER_ABR, ""));
	summarise(peer, 0, 900, 1);
	script_settle(script, 2000);
	peer_update(peer, make_router_lsa("2.2.2.2", 2, ROUTER_ABR,
					  "1:1.1.1.1/10.0.1.2=1 1:4.4.4.4/0.0.0.1=1"));
	script_settle(script, 6000);
	peer_update(peer, make_router_lsa("4.4.4.4", 1, 0, "1:2.2.2.2/0.0.0.1=1"));
	CHECK(find_lsa(script->router, LSA_ROUTER, "4.4.4.4", "4.4.4.4") != NULL);

	/* Withdraw those that got their summary; all that are left should then get one. */
	uint32_t left = 0, advertised = 0, cursor = 0;

	for (uint32_t i = 0; i < 900; i++)
		if (find_lsa(script->router, LSA_SUMMARY, ADDRESS_TEXT(0xac100000 + (i << 8)),
			     "1.1.1.1") ||
		    i % 2)
			summarise(peer, i, i + 1, MAX_AGE);
		else
			left++;
	script_settle(script, SECONDS(120));
	for (struct lsa *lsa; (lsa = lsdb_next(&script->router->ospf->lsdb, &cursor)) != NULL;)
		advertised += lsa->originated && lsa->header.id >> 24 == 0xac;
	CHECK_EQUAL(advertised, left);
	script_end(script);
}

static void send_opaque(struct peer *peer, uint32_t id, uint16_t length)
{
	static uint8_t body[65000];
	struct lsa_header header = { .age = 1,
				     .options = OPTION_EXTERNAL,
				     .type = LSA_OPAQUE_AREA,
				     .id = id,
				     .adv_router = ip("2.2.2.2"),
				     .sequence = 1,
				     .length = length };

	put32(body, 1);
	lsa_header_write(body + 4, &header);
	fletcher_seal(body + 4, length);
	peer_send(peer, PACKET_UPDATE, body, 4U + length);
}

TEST(large_opaque_lsas_leave_room_for_router_lsas)
{
	struct script *script =
		script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), "limits = { lsas = 1000; };"));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	uint32_t id = 0xc8000000;

	peer_connect(peer);
	script_settle(script, 6000);
	for (int i = 0; i < 290; i++)
		send_opaque(peer, id++, 60000);
	for (int i = 0; i < 62; i++)
		send_opaque(peer, id++, 1000);
	for (int i = 0; i < 26; i++)
		send_opaque(peer, id++, 40);
	peer_update(peer, make_router_lsa("2.2.2.2", 1, 0,
					  "1:1.1.1.1/10.0.1.2=1 3:10.9.0.0/255.255.0.0=1"));
	CHECK(find_lsa(script->router, LSA_ROUTER, "2.2.2.2", "2.2.2.2") != NULL);
	script_end(script);
}
