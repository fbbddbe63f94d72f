/* What the protocol tells an operator: problems, explanations and audits. */
#include "ospf/report/reasons.h"
#include "ospf/routes/calculation.h"
#include "ospf/state/problems.h"
#include "sim/inspect.h"
#include "sim/shorthand.h"

static const char *problems_text(const struct sim_router *router)
{
	static struct text text;

	text_free(&text);
	vec_each(problem, &router->ospf->problems)
		if (problem_is_current(problem))
			text_add(&text, "%s: %s, %s;", problem->reason, problem->ours,
				 problem->theirs);
	return text_of(&text);
}

static bool silence_router_1(void *context, struct sim_router *sender,
			     const struct ospf_datagram *datagram)
{
	(void)context, (void)datagram;
	return sender->number != 0;
}

TEST(one_way_hellos_are_a_problem_until_they_are_heard)
{
	struct sim *sim = sim_create(1);
	struct sim_router *one = sim_add(sim, ROUTER(1, 0, LINK(1, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));
	sim->tap = silence_router_1;
	sim_start_all(sim);
	sim_run(sim, SECONDS(35));
	CHECK_TEXT(problems_text(one), "one-way Hellos: hears them, does not hear us;");
	sim->tap = NULL;
	sim_run(sim, SECONDS(12));
	CHECK_TEXT(problems_text(one), "");
	sim_destroy(sim);
}

TEST(both_ends_name_a_network_type_that_differs)
{
	struct sim *sim = sim_create(1);
	struct sim_router *one = sim_add(sim, ROUTER(1, 0, LINK(1, 1, ""), ""));
	struct sim_router *two = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));

	sim_start_all(sim);
	sim_run(sim, SECONDS(120));
	CHECK_TEXT(problems_text(one), "network type differs: broadcast, point-to-point;");
	CHECK_TEXT(problems_text(two), "network type differs: point-to-point, broadcast;");
	sim_reload(two, config_from_text(ROUTER(2, 0, LINK(1, 2, ""), "")));
	sim_run(sim, SECONDS(50));
	CHECK_EQUAL(*problems_text(one), '\0');
	CHECK_EQUAL(*problems_text(two), '\0');
	CHECK_TEXT(route_text(one, "10.255.0.2/32"), "intra 10 via 10.0.1.2");
	sim_destroy(sim);
}

TEST(both_ends_name_an_mtu_that_differs)
{
	for (uint32_t larger = 0; larger < 2; larger++) {
		struct sim *sim = sim_create(1);

		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
		sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));
		sim->routers.items[larger]->config->interfaces.items[0].mtu = 9000;
		sim_start_all(sim);
		sim_run(sim, SECONDS(25));
		CHECK_TEXT(problems_text(sim->routers.items[larger]), "MTU differs: 9000, 1500;");
		CHECK_TEXT(problems_text(sim->routers.items[!larger]), "MTU differs: 1500, 9000;");
		sim_destroy(sim);
	}
}

/* Router 1 has routers 2 and 3 as neighbours, at costs 10 and 20. Both announce 172.16.0.0/16. */
static struct sim *two_boundary_routers(const char *near, const char *far)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(2, 1, "") WIRE(3, 1, "cost = 20;"), ""));
	sim_add(sim, ROUTER(2, 0, WIRE(2, 2, ""), STATICS(EXTERNAL("172.16.0.0/16", "%s"))), near);
	sim_add(sim, ROUTER(3, 0, WIRE(3, 3, ""), STATICS(EXTERNAL("172.16.0.0/16", "%s"))), far);
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	return sim;
}

static const char *loss_of(const struct sim_router *router, const char *origin)
{
	struct routing *routing = router->ospf->routing;
	const struct lsa *lsa = find_lsa(router, LSA_EXTERNAL, "172.16.0.0", origin);
	struct route route;

	table_route(routing, destination_find(routing, net("172.16.0.0/16")), &route);

	const char *reason = explain_loss(routing, &route, advertisement_at(routing, lsa->advert));

	return reason != NULL ? reason : "won";
}

TEST(each_loser_is_told_the_rule_that_it_lost_by)
{
	static const char *const cases[][4] = {
		{ "", "", "won", "its cost is higher" },
		{ "metric = 21;", "", "its type 2 metric is higher", "won" },
		{ "", "type = 1;", "a type 1 external is preferred, whatever it costs", "won" },
		{ "type = 1; metric = 30;", "type = 1;", "won", "won" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct sim *sim = two_boundary_routers(cases[i][0], cases[i][1]);

		CHECK_TEXT(loss_of(sim->routers.items[0], "2.2.2.2"), cases[i][2]);
		CHECK_TEXT(loss_of(sim->routers.items[0], "3.3.3.3"), cases[i][3]);
		sim_kill(sim->routers.items[1]);
		sim_run(sim, SECONDS(60));
		CHECK_TEXT(loss_of(sim->routers.items[0], "2.2.2.2"),
			   "its advertising router is unreachable, or no AS boundary router");
		sim_destroy(sim);
	}
}

TEST(an_audit_finds_a_wrong_cost_a_wrong_hop_and_a_route_too_many)
{
	struct sim *sim = two_boundary_routers("", "");
	struct sim_router *router = sim->routers.items[0];
	struct routing *routing = router->ospf->routing;
	struct anchor *anchor =
		anchor_at(routing, destination_find(routing, net("172.16.0.0/16"))->group);
	const struct anchor right = *anchor;

	CHECK_EQUAL(audit_differences(router), 0);
	anchor->cost++;
	CHECK_EQUAL(audit_differences(router), 1);
	*anchor = right;
	anchor->hops = hops_single(&routing->hop_sets, (struct next_hop){ 1, ip("10.0.3.3") });
	CHECK_EQUAL(audit_differences(router), 1);
	*anchor = right;
	find_lsa(router, LSA_EXTERNAL, "172.16.0.0", "2.2.2.2")->header.age = MAX_AGE;
	find_lsa(router, LSA_EXTERNAL, "172.16.0.0", "3.3.3.3")->header.age = MAX_AGE;
	CHECK_EQUAL(audit_differences(router), 1);
	sim_destroy(sim);
}

#define KEY(id) "{ id = " #id "; secret = \"secret " #id "\"; }"

TEST(keys_roll_over_by_reloads_without_a_reset)
{
	static const char *const steps[] = { KEY(2) "," KEY(1), KEY(1) "," KEY(2), KEY(2) };
	struct sim *sim = sim_create(1);
	struct text file = { 0 };

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "keys = (" KEY(1) ");"), ""));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "keys = (" KEY(1) ");"), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	for (size_t step = 0; step < 2 * COUNT_OF(steps); step++) {
		text_add(&file,
			 step % 2 ? ROUTER(2, 0, WIRE(1, 2, "keys = (%s);"), "")
				  : ROUTER(1, 0, WIRE(1, 1, "keys = (%s);"), ""),
			 steps[step / 2]);
		sim_reload(sim->routers.items[step % 2], config_from_text(text_of(&file)));
		text_free(&file);
		sim_run(sim, SECONDS(60));
	}
	CHECK(find_neighbor(sim->routers.items[0], "2.2.2.2")->state_since < SECONDS(30));
	CHECK_EQUAL(ospf_drops(sim->routers.items[1], OSPF_DROP_AUTH_KEY), 0);
	sim_destroy(sim);
}

TEST(a_range_comes_and_goes_without_a_gap)
{
	static const char *const ranges[] = { "{ prefix = \"10.0.2.0/23\"; }", "",
					      "{ prefix = \"10.0.0.0/16\"; }",
					      "{ prefix = \"10.0.2.0/23\"; }" };
	static const char border[] = ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, "area = 1;"),
					    AREAS("{ id = 1; ranges = (%s); }"));
	struct sim *sim = sim_create(1);
	struct sim_router *one = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
	struct sim_router *two = sim_add(sim, border, "");
	char file[1024];

	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	for (size_t i = 0; i < COUNT_OF(ranges); i++) {
		snprintf(file, sizeof(file), border, ranges[i]);
		sim_reload(two, config_from_text(file));
		for (int ms = 0; ms < 20000; ms++) {
			sim_run(sim, 1);
			CHECK(sim_route(one, net("10.0.2.0/24")) != NULL ||
			      sim_route(one, net("10.0.2.0/23")) != NULL ||
			      sim_route(one, net("10.0.0.0/16")) != NULL);
		}
		CHECK((sim_route(one, net("10.0.2.0/24")) != NULL) == (*ranges[i] == '\0'));
	}
	sim_destroy(sim);
}

#define BRISK "hello_interval = 1; dead_interval = 4;"

TEST(timers_change_at_one_end_and_then_the_other_without_a_reset)
{
	struct sim *sim = sim_create(1);
	struct sim_router *one = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, BRISK), ""));
	struct sim_router *two = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, BRISK), ""));

	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	sim_reload(one, config_from_text(ROUTER(1, 0, WIRE(1, 1, ""), "")));
	sim_run(sim, SECONDS(2));
	sim_reload(two, config_from_text(ROUTER(2, 0, WIRE(1, 2, ""), "")));
	sim_run(sim, SECONDS(60));
	sim_reload(one, config_from_text(ROUTER(1, 0, WIRE(1, 1, BRISK), "")));
	sim_run(sim, SECONDS(20));
	sim_reload(two, config_from_text(ROUTER(2, 0, WIRE(1, 2, BRISK), "")));
	sim_run(sim, SECONDS(60));
	CHECK_EQUAL(one->ospf->counters.adjacencies_lost + two->ospf->counters.adjacencies_lost, 0);
	CHECK_TEXT(problems_text(two), "");
	sim_destroy(sim);
}

TEST(an_unchanged_file_changes_nothing)
{
	struct sim *sim = two_boundary_routers("", "");
	struct sim_router *router = sim->routers.items[0];
	const uint64_t runs = router->ospf->counters.spf_runs;
	const int32_t sequence =
		find_lsa(router, LSA_ROUTER, "1.1.1.1", "1.1.1.1")->header.sequence;

	sim_reload(router,
		   config_from_text(ROUTER(1, 0, WIRE(2, 1, "") WIRE(3, 1, "cost = 20;"), "")));
	sim_run(sim, SECONDS(30));
	CHECK_EQUAL(router->ospf->counters.spf_runs, runs);
	CHECK_EQUAL(find_lsa(router, LSA_ROUTER, "1.1.1.1", "1.1.1.1")->header.sequence, sequence);
	sim_destroy(sim);
}
