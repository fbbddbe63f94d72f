/* Draining (RFC 6987) and graceful restart (RFC 3623). */
#include "base/random.h"
#include "ospf/v2/grace.h"
#include "sim/inspect.h"
#include "sim/random_network.h"
#include "sim/reference.h"
#include "sim/script.h"
#include "sim/shorthand.h"
#include "sim/traffic.h"

#define GRACE_SECONDS 120

static void come_back(struct sim_router *router, uint32_t gone_seconds)
{
	sim_run(router->sim, SECONDS(gone_seconds));
	sim_start(router);
}

static uint32_t changes_elsewhere(const struct sim_router *router)
{
	uint32_t count = 0;

	vec_each(other, &router->sim->routers)
		if (*other != router)
			count += (*other)->route_changes + (*other)->group_changes;
	return count;
}

static struct traffic_meter *watch_working_flows(struct sim *sim)
{
	struct traffic_meter *meter = traffic_begin(sim);

	traffic_watch_all(meter);
	traffic_keep_working_flows(meter);
	return meter;
}

static void restart_each(uint64_t seed)
{
	struct sim *sim = sim_create(seed);

	random_network(sim);
	sim_start_all(sim);
	sim_run(sim, SECONDS(200));
	vec_each(each, &sim->routers) {
		struct sim_router *router = *each;
		const uint32_t before = changes_elsewhere(router);
		struct traffic_meter *meter = watch_working_flows(sim);

		test_context("SPATE_SEEDS=%u, router %u", (unsigned int)seed, router->number + 1);
		sim_leave_gracefully(router, GRACE_SECONDS);
		come_back(router, (seed + router->number) % 2 ? 2 : 45);
		sim_run(sim, SECONDS(65));
		CHECK_EQUAL(traffic_end(meter).lost_ms, 0);
		CHECK_EQUAL(changes_elsewhere(router), before);
		CHECK_EQUAL(router->ospf->restart.stage, RESTART_NONE);
		check_against_reference(sim);
	}
	sim_destroy(sim);
}

TEST(a_restart_in_a_random_network_moves_no_route)
{
	test_each_seed(12, restart_each);
}

/* Routers do not all hear of a change at the same moment, so packets may loop for so long. */
#define FLOODING_MS 200
/* 16.3 compares summaries that arrive apart, and MinLSArrival may hold up the correction. */
#define TRANSIT_AREA_MS (SECONDS(10) + FLOODING_MS)

static uint64_t tolerated_loss(const struct sim *sim)
{
	vec_each(router, &sim->routers)
		vec_each(interface, &(*router)->ospf->interfaces)
			if (interface_is_virtual(*interface))
				return TRANSIT_AREA_MS;
	return FLOODING_MS;
}

static uint64_t lasting_loss(struct sim *sim, struct sim_router *router, bool is_drained)
{
	struct traffic_meter *meter = watch_working_flows(sim);

	sim_set_drained(router, is_drained);
	sim_run(sim, SECONDS(20));
	return traffic_end(meter).longest_ms;
}

static void drain_each(uint64_t seed)
{
	struct sim *sim = sim_create(seed);

	random_network(sim);
	sim_start_all(sim);
	sim_run(sim, SECONDS(200));
	vec_each(router, &sim->routers) {
		test_context("SPATE_SEEDS=%u, router %u", (unsigned int)seed,
			     (*router)->number + 1);
		CHECK_AT_MOST(lasting_loss(sim, *router, true), tolerated_loss(sim));
		CHECK_AT_MOST(lasting_loss(sim, *router, false), tolerated_loss(sim));
	}
	check_against_reference(sim);
	sim_destroy(sim);
}

TEST(a_drain_in_a_random_network_loses_no_flow)
{
	test_each_seed(12, drain_each);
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

	sim_leave_gracefully(sim->routers.items[1], GRACE_SECONDS);
	sim_run(sim, SECONDS(GRACE_SECONDS - 5));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_2);
	sim_run(sim, SECONDS(10));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
	CHECK_TEXT(neighbor_text(sim->routers.items[0], "2.2.2.2"), "none");
	sim_destroy(sim);
}

TEST(a_change_ends_the_help_and_then_the_restart)
{
	struct sim *sim = square("", STATICS(EXTERNAL("172.16.0.0/16", "")));
	struct sim_router *second = sim->routers.items[1];

	sim_leave_gracefully(second, GRACE_SECONDS);
	sim_run(sim, SECONDS(45));
	sim_set_segment(sim, "l9", false);
	sim_run(sim, SECONDS(2));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
	sim_set_segment(sim, "l3", false);
	second->config->static_routes.items[0].prefix = net("172.17.0.0/16");
	come_back(second, 1);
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

	sim_leave_gracefully(sim->routers.items[1], GRACE_SECONDS);
	sim_run(sim, SECONDS(45));
	CHECK_TEXT(WAY_TO_4(sim), THROUGH_3);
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
	sim_set_drained(second, true);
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
	sim_set_drained(border, true);
	sim_run(sim, SECONDS(10));
	CHECK_TEXT(route_text(first, "10.255.0.4/32"), "inter 30 via 10.0.2.3");
	sim_destroy(sim);
}

TEST(a_dr_whose_only_neighbor_has_priority_0_is_full_again_after_a_restart)
{
	struct sim *sim = sim_create(1);
	struct sim_router *dr = sim_add(sim, ROUTER(1, 0, LINK(1, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 2, "priority = 0;"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(60));
	sim_leave_gracefully(dr, GRACE_SECONDS);
	come_back(dr, 2);
	sim_run(sim, SECONDS(1));
	CHECK_TEXT(neighbor_text(dr, "2.2.2.2"), "Full");
	CHECK(!ospf_is_restarting(dr->ospf));
	sim_destroy(sim);
}

TEST(a_dr_with_a_dearer_second_path_restarts_without_a_loop)
{
	struct sim *sim = sim_create(1);
	struct sim_router *dr =
		sim_add(sim, ROUTER(1, 0, LINK(1, 1, "priority = 9;") WIRE(2, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 2, "") WIRE(3, 2, "cost = 50;"), ""));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(3, 3, "cost = 50;"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(60));

	struct traffic_meter *meter = watch_working_flows(sim);

	sim_leave_gracefully(dr, GRACE_SECONDS);
	come_back(dr, 2);
	sim_run(sim, SECONDS(30));
	CHECK_EQUAL(traffic_end(meter).lost_ms, 0);
	sim_destroy(sim);
}

TEST(a_restart_ends_when_its_only_link_has_fallen)
{
	struct sim *sim = sim_create(1);
	struct sim_router *router = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	sim_leave_gracefully(router, GRACE_SECONDS);
	sim_set_segment(sim, "l1", false);
	come_back(router, 1);
	sim_run(sim, SECONDS(2));
	CHECK(!router->saved.is_kept);
	sim_destroy(sim);
}

#define IN_1 "area = 1;"
#define VIRTUAL_LINK_TO(id) AREAS("{ id = 1; virtual_links = ({ router_id = \"" id "\"; }); }")

TEST(draining_any_router_of_a_virtual_link_loses_no_flow)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, IN_1) WIRE(4, 1, ""), VIRTUAL_LINK_TO("3.3.3.3")));
	sim_add(sim, ROUTER(2, 1, WIRE(1, 2, IN_1) WIRE(2, 2, IN_1) WIRE(3, 2, IN_1), ""));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, IN_1) LINK(9, 3, "passive = true;"),
			    VIRTUAL_LINK_TO("1.1.1.1")));
	sim_add(sim, ROUTER(4, 0, WIRE(4, 4, "") WIRE(3, 4, IN_1 "cost = 100;"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(100));
	vec_each(router, &sim->routers) {
		test_context("router %u", (*router)->number + 1);
		CHECK_AT_MOST(lasting_loss(sim, *router, true), FLOODING_MS);
		CHECK_AT_MOST(lasting_loss(sim, *router, false), FLOODING_MS);
	}
	sim_destroy(sim);
}

TEST(a_helped_neighbor_with_a_lower_sequence_number_is_heard_after_a_dead_interval)
{
#define KEYED "keys = ({ id = 1; secret = \"secret\"; });"
	struct sim *sim = sim_create(1);
	struct sim_router *helper = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, KEYED), ""));
	struct sim_router *other = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, KEYED), ""));

	other->auth_sequence = 1000000;
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	sim_leave_gracefully(other, GRACE_SECONDS);
	other->auth_sequence = 0;
	come_back(other, 1);
	sim_run(sim, SECONDS(25));
	CHECK(ospf_drops(helper, OSPF_DROP_AUTH_REPLAY) > 0);
	sim_run(sim, SECONDS(30));
	CHECK_TEXT(neighbor_text(other, "1.1.1.1"), "Full");
	CHECK_TEXT(neighbor_text(helper, "2.2.2.2"), "Full");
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
