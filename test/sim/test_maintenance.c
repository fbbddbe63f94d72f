/* Draining (RFC 6987) and graceful restart (RFC 3623). */
#include "base/random.h"
#include "ospf/wire/grace.h"
#include "sim/inspect.h"
#include "sim/random_network.h"
#include "sim/reference.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define GRACE_SECONDS 120

struct adjacencies {
	VEC(struct adjacency) list;
};

static struct adjacencies leave_gracefully(struct sim_router *router)
{
	struct adjacencies adjacencies = { 0 };

	ospf_announce_restart(router->ospf, GRACE_SECONDS, sim_now(router->sim));
	sim_wake(router);
	sim_run(router->sim, SECONDS(1));
	vec_each(interface, &router->ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if ((*neighbor)->state == NEIGHBOR_FULL)
				vec_push(&adjacencies.list,
					 (struct adjacency){ (*neighbor)->router_id,
							     (*neighbor)->address });
	sim_kill(router);
	return adjacencies;
}

static void come_back(struct sim_router *router, struct adjacencies adjacencies,
		      uint32_t gone_seconds)
{
	sim_run(router->sim, SECONDS(gone_seconds));
	sim_start(router);
	ospf_resume(router->ospf, adjacencies.list.items, adjacencies.list.count,
		    SECONDS(GRACE_SECONDS - gone_seconds));
	sim_wake(router);
	vec_free(&adjacencies.list);
}

static uint32_t changes_elsewhere(const struct sim_router *router)
{
	uint32_t count = 0;

	vec_each(other, &router->sim->routers)
		if (*other != router)
			count += (*other)->route_changes + (*other)->group_changes;
	return count;
}

static bool has_virtual_link(const struct sim *sim)
{
	vec_each(router, &sim->routers)
		vec_each(interface, &(*router)->ospf->interfaces)
			if (interface_is_virtual(*interface))
				return true;
	return false;
}

static void restart_one(uint64_t seed)
{
	struct sim *sim = sim_create(seed);

	random_network(sim);
	sim_start_all(sim);
	sim_run(sim, SECONDS(300));

	struct sim_router *router =
		sim->routers.items[random_below(&sim->random, sim->routers.count)];
	const uint32_t before = changes_elsewhere(router);

	come_back(router, leave_gracefully(router), seed % 2 ? 2 : 45);
	sim_run(sim, SECONDS(300));
	/* A simulated router keeps no routes across a restart, so virtual links through it fall. */
	if (!has_virtual_link(sim))
		CHECK_EQUAL(changes_elsewhere(router), before);
	CHECK(router->ospf->restart.stage == RESTART_NONE);
	check_settled(sim);
	check_against_reference(sim);
	sim_destroy(sim);
}

TEST(pitfall_33_a_restart_in_a_random_network_moves_no_route)
{
	test_each_seed(40, restart_one);
}

/* Router 1 reaches router 4 through 2 at cost 20, or through 3 at cost 30. */
static struct sim *square(const char *first, const char *second)
{
	struct sim *sim = sim_create(1);

	sim->keeps_logs = true;
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, "cost = 20;"), "%s"), first);
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, ""), "%s"), second);
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(4, 3, ""), ""));
	sim_add(sim, ROUTER(4, 0, WIRE(3, 4, "") WIRE(4, 4, "") LINK(9, 4, "passive = true;"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	return sim;
}

#define THROUGH_2 "intra 20 via 10.0.1.2"
#define THROUGH_3 "intra 30 via 10.0.2.3"
#define WAY_TO_4(sim) route_text((sim)->routers.items[0], "10.255.0.4/32")

TEST(help_outlasts_the_dead_interval_and_ends_with_the_grace_period)
{
	struct sim *sim = square("", "");
	struct adjacencies adjacencies = leave_gracefully(sim->routers.items[1]);

	sim_run(sim, SECONDS(GRACE_SECONDS - 5));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_2);
	sim_run(sim, SECONDS(10));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
	CHECK_TEXT(neighbor_text(sim->routers.items[0], "2.2.2.2"), "none");
	vec_free(&adjacencies.list);
	sim_destroy(sim);
}

TEST(a_change_ends_the_help_and_then_the_restart)
{
	struct sim *sim = square("", STATICS(EXTERNAL("172.16.0.0/16", "")));
	struct sim_router *second = sim->routers.items[1];
	struct adjacencies adjacencies = leave_gracefully(second);

	sim_run(sim, SECONDS(45));
	sim_set_segment(sim, "l9", false);
	sim_run(sim, SECONDS(2));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
	sim_set_segment(sim, "l3", false);
	second->config->static_routes.items[0].prefix = net("172.17.0.0/16");
	come_back(second, adjacencies, 1);
	sim_run(sim, SECONDS(30));
	CHECK(strstr(text_of(&second->log), "ends: a neighbour has stopped helping") != NULL);
	CHECK_TEXT(advertised_text(sim->routers.items[0], 0, LSA_EXTERNAL, "2.2.2.2"),
		   "172.17.0.0/16=20");
	check_settled(sim);
	sim_destroy(sim);
}

TEST(a_router_that_does_not_help_routes_around)
{
	struct sim *sim = square("ospf = { graceful_restart = { helper = false; }; };", "");
	struct adjacencies adjacencies = leave_gracefully(sim->routers.items[1]);

	sim_run(sim, SECONDS(45));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
	vec_free(&adjacencies.list);
	sim_destroy(sim);
}

TEST(a_drained_router_is_avoided_unless_it_is_the_only_way)
{
	struct sim *sim = square("", "ospf = { start_drained = 60; };");
	struct sim_router *second = sim->routers.items[1];

	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
	CHECK_TEXT(route_text(sim->routers.items[0], "10.255.0.2/32"), "intra 10 via 10.0.1.2");
	sim_run(sim, SECONDS(31));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_2);
	ospf_set_drained(second->ospf, true, sim_now(sim));
	sim_wake(second);
	sim_set_segment(sim, "l2", false);
	sim_run(sim, SECONDS(10));
	CHECK(ospf_has_told_all(second->ospf));
	CHECK_TEXT(WAY_TO_4(sim), "intra 65545 via 10.0.1.2");
	sim_destroy(sim);
}

TEST(a_drained_border_router_leaves_other_areas_to_its_twin)
{
	struct sim *sim = sim_create(1);
	struct sim_router *first =
		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, "cost = 20;"), ""));
	struct sim_router *border =
		sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, "area = 1;"), ""));

	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(4, 3, "area = 1;"), ""));
	sim_add(sim, ROUTER(4, 1, WIRE(3, 4, "area = 1;") WIRE(4, 4, "area = 1;"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	CHECK_TEXT(route_text(first, "10.255.0.4/32"), "inter 20 via 10.0.1.2");
	ospf_set_drained(border->ospf, true, sim_now(sim));
	sim_wake(border);
	sim_run(sim, SECONDS(10));
	CHECK_TEXT(route_text(first, "10.255.0.4/32"), "inter 30 via 10.0.2.3");
	sim_destroy(sim);
}

TEST(a_neighbor_that_has_not_acknowledged_a_change_is_not_helped)
{
	uint8_t body[GRACE_MAX_SIZE];
	const uint32_t size = grace_write(body, (struct grace){ .period = 100 });

	for (int has_acknowledged = 0; has_acknowledged <= 1; has_acknowledged++) {
		struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT), ""));
		struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

		peer_connect(peer);
		(has_acknowledged ? script_settle : script_wait)(script, 6000);
		peer_update(peer, make_lsa(LSA_OPAQUE_LINK, "3.0.0.0", "2.2.2.2", 1, body, size));
		CHECK_EQUAL(find_neighbor(script->router, "2.2.2.2")->is_helped, has_acknowledged);
		script_end(script);
	}
}

TEST(a_restarting_router_declares_its_old_roles_until_its_election)
{
	struct script *script = script_begin(ROUTER(1, 0, LINK(1, 1, ""), ""));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	ospf_resume(script->router->ospf, &(struct adjacency){ peer->router_id, peer->address }, 1,
		    SECONDS(100));
	ospf_resume_roles(script->router->ospf, 0, (struct roles){ ip("10.0.1.1"), peer->address });
	forget_sent(script);
	peer->hello.dr = ip("10.0.1.1");
	peer->hello.bdr = peer->address;
	peer_hello(peer, true);
	for (int hello = 0; hello < 2; hello++)
		CHECK_EQUAL(hello_read(&must_take(peer, PACKET_HELLO)->packet).dr, ip("10.0.1.1"));
	CHECK_EQUAL(ospf_interface(script->router->ospf, 0)->state, INTERFACE_DR);
	script_end(script);
}
