/* Many LSAs, and many neighbours. SPATE_EXTERNALS raises the number of LSAs. */
#include "base/random.h"
#include "ospf/routes/route_db.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define ROOMY "limits = { lsas = %u; };"

static void announce(struct sim_router *router, uint32_t count, bool is_wanted)
{
	for (uint32_t i = 0; i < count; i++)
		ospf_redistribute(router->ospf, prefix_of(IPV4(64, 0, 0, 0) + i * 16, 28), 0,
				  is_wanted ? &(struct external_params){ .metric = 1, .type = 2 }
					    : NULL,
				  sim_now(router->sim));
	sim_wake(router);
}

static bool count_lsas(void *context, struct sim_router *sender,
		       const struct ospf_datagram *datagram)
{
	(void)sender;
	if (datagram->bytes[1] == PACKET_UPDATE)
		*(uint32_t *)context += get32(datagram->bytes + PACKET_HEADER_SIZE);
	return true;
}

TEST(many_own_externals_are_originated_refreshed_evenly_and_withdrawn)
{
	const char *wish = getenv("SPATE_EXTERNALS");
	uint32_t count = wish != NULL ? (uint32_t)strtoul(wish, NULL, 10) : 100000;
	uint32_t sent = 0, total = 0, busiest = 0;
	struct sim *sim = sim_create(1);
	struct sim_router *origin = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ROOMY), count + 100);
	struct sim_router *other = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ROOMY), count + 100);

	sim_start_all(sim);
	sim_run(sim, SECONDS(10));

	uint32_t routes = other->routes.count, lsas = other->ospf->lsdb.records.count;

	announce(origin, count, true);
	sim_run(sim, SECONDS(10));
	CHECK_EQUAL(other->routes.count, routes + count);

	uint32_t changes = other->route_changes;

	sim->tap = count_lsas;
	sim->tap_context = &sent;
	for (int second = 0; second < LS_REFRESH_TIME; second++, sent = 0) {
		sim_run(sim, SECONDS(1));
		total += sent;
		busiest = GREATER(busiest, sent);
	}
	CHECK(total >= count);
	CHECK(total < count + 10);
	CHECK(busiest < count / 100);
	CHECK_EQUAL(other->route_changes, changes);

	announce(origin, count, false);
	sim_run(sim, SECONDS(20));
	CHECK_EQUAL(other->routes.count, routes);
	CHECK_EQUAL(other->ospf->lsdb.records.count, lsas);
	CHECK_EQUAL(origin->ospf->counters.retransmissions, 0);
	sim_destroy(sim);
}

static struct sim *segment_of(uint32_t routers)
{
	struct sim *sim = sim_create(1);

	for (uint32_t i = 1; i <= routers; i++)
		sim_add(sim,
			"router_id = \"1.1.1.%u\"; interfaces = ({ name = \"lan\"; device = "
			"\"lan\"; "
			"address = \"10.0.0.%u/24\"; ospf = { priority = %d; }; });" ROOMY,
			i, i, i == 1, 50000);
	sim_start_all(sim);
	sim_run(sim, SECONDS(90));
	CHECK_EQUAL(interface_full_neighbors(sim->routers.items[0]->ospf->interfaces.items[0]),
		    routers - 1);
	return sim;
}

TEST(a_hundred_neighbors_share_one_copy_of_each_lsa)
{
	struct sim *sim = segment_of(101);
	struct sim_router *dr = sim->routers.items[0];
	uint32_t sent = 0, held = dr->ospf->lsdb.records.count;

	sim->tap = count_lsas;
	sim->tap_context = &sent;
	announce(dr, 1000, true);
	sim_run(sim, SECONDS(20));
	/* One multicast of each, and of the router-LSA that gains the E-bit. */
	CHECK_EQUAL(sent, 1001);
	CHECK_EQUAL(dr->ospf->lsdb.records.count, held + 1000);
	for (uint32_t i = 1; i < sim->routers.count; i++)
		CHECK(sim->routers.items[i]->routes.count > 1000);
	check_settled(sim);
	sim_destroy(sim);
}

static bool lose_acknowledgements(void *context, struct sim_router *sender,
				  const struct ospf_datagram *datagram)
{
	return sender != context || datagram->bytes[1] != PACKET_ACK;
}

TEST(retransmissions_to_a_silent_neighbor_grow_fewer_and_rarer)
{
	struct sim *sim = segment_of(2);
	struct sim_router *dr = sim->routers.items[0];
	const uint64_t *repeated = &dr->ospf->counters.retransmissions;

	sim->tap = lose_acknowledgements;
	sim->tap_context = sim->routers.items[1];
	announce(dr, 40000, true);
	sim_run(sim, SECONDS(100));

	uint64_t before = *repeated;

	/* The smallest window, every 40 s. */
	sim_run(sim, SECONDS(400));
	CHECK_EQUAL(*repeated - before, 10 * 256);
	sim->tap = NULL;
	sim_run(sim, SECONDS(60));
	check_settled(sim);
	sim_destroy(sim);
}

struct late_neighbor {
	struct sim_router *router;
	uint32_t sent, direct_acks;
};

static bool pass_only_direct_acks(void *context, struct sim_router *sender,
				  const struct ospf_datagram *datagram)
{
	struct late_neighbor *late = context;

	if (sender != late->router)
		return count_lsas(&late->sent, sender, datagram);
	if (datagram->bytes[1] != PACKET_ACK)
		return true;
	late->direct_acks += datagram->destination != ALL_D_ROUTERS;
	return datagram->destination != ALL_D_ROUTERS;
}

TEST(a_neighbor_that_delays_its_acknowledgements_is_paced_by_duplicates)
{
	struct sim *sim = segment_of(2);
	struct late_neighbor late = { .router = sim->routers.items[1] };

	sim->tap = pass_only_direct_acks;
	sim->tap_context = &late;
	announce(sim->routers.items[0], 40000, true);
	sim_run(sim, SECONDS(1));
	CHECK(late.router->routes.count > 40000);
	CHECK_EQUAL(late.direct_acks, 40000 / 2048);
	CHECK_EQUAL(late.sent, 40001 + late.direct_acks);
	sim_destroy(sim);
}

TEST(a_neighbor_that_does_not_acknowledge_holds_up_no_other)
{
	struct sim *sim = segment_of(3);
	struct sim_router *dr = sim->routers.items[0];

	sim->tap = lose_acknowledgements;
	sim->tap_context = sim->routers.items[1];
	announce(dr, 40000, true);
	/* Less than one retransmission interval. */
	sim_run(sim, SECONDS(2));
	CHECK(sim->routers.items[2]->routes.count > 40000);
	CHECK(find_neighbor(dr, "1.1.1.2")->retransmission.count >= 40000);
	sim->tap = NULL;
	sim_run(sim, SECONDS(60));
	check_settled(sim);
	sim_destroy(sim);
}

#define FORWARDING_SUBNETS 100

static void send_summary(struct peer *peer, uint32_t subnet, int32_t sequence, uint32_t metric)
{
	peer_update(peer,
		    make_prefix_lsa(LSA_SUMMARY, PREFIX_TEXT(prefix_of(IPV4(20, 0, subnet, 0), 24)),
				    ADDRESS_TEXT(peer->router_id), sequence,
				    (struct prefix_body){ .metric = metric }));
}

/* Beyond a few forwarding addresses, only those that a change concerns are looked up again. */
TEST(many_forwarding_addresses_follow_their_routes)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT),
						    "ospf = { min_ls_arrival_ms = 0; };"));
	struct peer *peers[] = { peer_add(script, 0, "2.2.2.2", "10.0.1.2"),
				 peer_add(script, 1, "3.3.3.3", "10.0.2.3") };
	const uint8_t flags = ROUTER_ABR | ROUTER_ASBR;
	uint64_t random = 1;

	peer_connect(peers[0]);
	peer_connect(peers[1]);
	peer_update(peers[0], make_router_lsa("2.2.2.2", 1, flags,
					      "1:1.1.1.1/10.0.1.2=1 1:3.3.3.3/10.0.3.2=1"));
	for (uint32_t i = 0; i < 2 * FEW_FORWARDING_ADDRESSES; i++)
		peer_update(peers[0],
			    make_prefix_lsa(LSA_EXTERNAL,
					    PREFIX_TEXT(prefix_of(IPV4(64, 0, 0, 0) + i * 256, 24)),
					    "2.2.2.2", 1,
					    (struct prefix_body){
						    .metric = 1,
						    .forward = IPV4(20, 0, i % FORWARDING_SUBNETS,
								    1 + i / FORWARDING_SUBNETS) }));
	for (int32_t round = 1; round <= 20; round++) {
		/* Router 3 is reached directly, or through router 2. */
		peer_update(peers[1], make_router_lsa("3.3.3.3", round, flags,
						      round % 3 ? "1:1.1.1.1/10.0.2.3=1"
								: "1:2.2.2.2/10.0.3.3=1"));
		for (uint32_t subnet = round % 2 ? 0 : FORWARDING_SUBNETS;
		     subnet < FORWARDING_SUBNETS; subnet++) {
			const uint32_t metric = random_below(&random, 4);

			if (random_below(&random, 4) == 0)
				send_summary(peers[random_below(&random, 2)], subnet, round,
					     metric == 0 ? LS_INFINITY : metric);
		}
		script_settle(script, 1500);
		CHECK_EQUAL(audit_differences(script->router), 0);
	}
	CHECK(script->router->routes.count > FEW_FORWARDING_ADDRESSES);
	script_end(script);
}
