/* Filters on learned routes and on summaries, ranges of externals, and `drained`. */
#include "ospf/explain.h"
#include "ospf/routes/routing.h"
#include "sim/inspect.h"
#include "sim/shorthand.h"
#include "sim/traffic.h"

#define IN(area) "area = " #area ";"
#define FILTERED(rules, settings) \
	"filters = ( { name = \"f\"; rules = ( " rules " ); } ); ospf = { " settings " };"
#define LEARNED(rules) FILTERED(rules, "route_filter = \"f\";")
#define REJECT(conditions) "{ " conditions " action = \"reject\"; },"
#define ONLY(pattern) "prefixes = [ \"" pattern "\" ];"
#define RANGE(prefix, settings) "{ prefix = \"" prefix "\"; " settings " }"

static void announce(struct sim_router *router, const char *prefix, uint32_t type, uint32_t metric)
{
	ospf_redistribute(router->ospf, net(prefix), 0,
			  type != 0 ? &(struct external_params){ .metric = metric, .type = type }
				    : NULL,
			  sim_now(router->sim));
	sim_wake(router);
}

static void announce_many(struct sim_router *router, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		ospf_redistribute(router->ospf, prefix_of(IPV4(20, 0, 0, 0) + 16 * i, 28), 0,
				  &(struct external_params){ .metric = 1 + i, .type = 2 },
				  sim_now(router->sim));
	sim_wake(router);
}

static void add_effect(void *text, const struct ospf_policy_effect *effect)
{
	text_add(text, "%s: %s;", effect->setting, effect->effect);
}

static void check_explained(const struct sim_router *router, const char *prefix,
			    const char *expected)
{
	struct text text = { 0 };

	ospf_explain_policy(router->ospf, net(prefix), add_effect, &text);
	CHECK_TEXT(text_of(&text), expected);
	text_free(&text);
}

/* Router 1 has a cheap link and a dear one to router 2, which has two externals. */
#define NEAR(more) ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, "cost = 20;"), more)
#define TWO_EXTERNALS STATICS(EXTERNAL("30.0.0.0/8", "tag = 7;") "," EXTERNAL("40.0.0.0/8", ""))
#define FAR(more) "limits = { lsas = 30000; };" ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, ""), more)

static struct sim *pair(const char *near)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, "limits = { lsas = 30000; }; %s", near);
	sim_add(sim, FAR(TWO_EXTERNALS));
	sim_settle(sim, 30);
	return sim;
}

TEST(a_reloaded_route_filter_changes_only_the_routes_that_it_decides_otherwise)
{
	struct sim *sim = pair(NEAR(LEARNED(REJECT("tag = 7;") "{ }")));
	struct sim_router *router = sim->routers.items[0];
	const uint64_t spf_runs = router->ospf->counters.spf_runs;

	CHECK_TEXT(route_text(router, "30.0.0.0/8"), "rejected");
	check_explained(router, "30.0.0.0/8",
			"ospf.route_filter: rejected by rule 1 of filter \"f\";");
	router->route_changes = 0;
	sim_reload_text(router, NEAR(LEARNED("{ tag = 7; }, { " ONLY(
					"40.0.0.0/8") "set = { preference = 250; }; }, { }")));
	sim_run(sim, 0);
	CHECK_EQUAL(router->route_changes, 2);
	CHECK_EQUAL(sim_preference(router, net("30.0.0.0/8")), 110);
	CHECK_EQUAL(sim_preference(router, net("40.0.0.0/8")), 250);
	check_explained(router, "40.0.0.0/8",
			"ospf.route_filter: accepted by rule 2 of filter \"f\", which sets "
			"preference 250;");
	CHECK_EQUAL(audit_differences(router), 0);

	/* Our own networks are not learned. */
	sim_reload_text(router, NEAR(LEARNED("")));
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(router, "10.255.0.2/32"), "rejected");
	CHECK_TEXT(route_text(router, "10.0.1.0/24"), "intra 10 via direct");
	CHECK_EQUAL(audit_differences(router), 0);
	CHECK_EQUAL(router->ospf->counters.spf_runs, spf_runs);
	CHECK_EQUAL(router->ospf->counters.adjacencies_lost, 0);
	sim_destroy(sim);
}

TEST(verify_notices_a_route_that_has_not_followed_its_filter)
{
	struct sim *sim = pair(NEAR(LEARNED("{ tag = 7; set = { preference = 9; }; }, { }")));
	struct sim_router *router = sim->routers.items[0];
	struct filter_rule *rule = router->config->filters.items->rules.items;

	rule->set.preference = 8;
	CHECK_EQUAL(audit_differences(router), 1);
	rule->action = FILTER_REJECT;
	CHECK_EQUAL(audit_differences(router), 1);
	sim_destroy(sim);
}

TEST(a_rule_on_interfaces_follows_a_reroute_and_a_new_name)
{
#define BY_INTERFACE LEARNED(REJECT("interface = \"l[2-9]\";") "{ }")
	struct sim *sim = pair(NEAR(BY_INTERFACE));
	struct sim_router *router = sim->routers.items[0];

	CHECK_TEXT(route_text(router, "40.0.0.0/8"), "ext2 10/20 via 10.0.1.2");
	sim_set_segment(sim, "l1", false);
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(router, "40.0.0.0/8"), "rejected");
	sim_set_segment(sim, "l1", true);
	sim_settle(sim, 30);
	CHECK_TEXT(route_text(router, "40.0.0.0/8"), "ext2 10/20 via 10.0.1.2");

	struct config *config = config_from_text(NEAR(BY_INTERFACE));

	config->interfaces.items[0].ospf.entry = "l7";
	sim_reload(router, config);
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(router, "40.0.0.0/8"), "rejected");
	sim_destroy(sim);
}

/* With details reported, each visit of a route that keeps its group is counted. */
static struct sim *pair_with_many(uint32_t count, bool reports_costs)
{
	struct sim *sim = sim_create(1);
	struct sim_router *router =
		sim_add(sim, "limits = { lsas = 30000; };" NEAR(LEARNED(REJECT("tag = 7;") "{ }")));

	router->config->ospf.reports_details = true;
	router->config->ospf.reports_costs = reports_costs;
	sim_add(sim, FAR(TWO_EXTERNALS));
	sim_start_all(sim);
	announce_many(sim->routers.items[1], count);
	sim_settle(sim, 30);
	router->detail_reports = router->route_changes = 0;
	return sim;
}

TEST(a_reroute_visits_no_prefix_unless_costs_are_reported)
{
	for (int reports_costs = 0; reports_costs < 2; reports_costs++) {
		struct sim *sim = pair_with_many(500, reports_costs);
		struct sim_router *router = sim->routers.items[0];

		announce(sim->routers.items[1], "20.0.0.0/28", 1, 5);
		sim_settle(sim, 10);
		CHECK_EQUAL(router->detail_reports, 1);
		sim_set_segment(sim, "l1", false);
		sim_settle(sim, 10);
		CHECK_TEXT(route_text(router, "20.0.0.16/28"), "ext2 20/2 via 10.0.2.2");
		CHECK_AT_MOST(router->route_changes, 5);
		CHECK_EQUAL(router->detail_reports >= 500, reports_costs);
		CHECK_AT_MOST(router->detail_reports, reports_costs ? 1020 : 20);
		sim_destroy(sim);
	}
}

TEST(a_filter_is_applied_in_slices_and_an_unchanged_one_not_at_all)
{
	struct sim *sim = pair_with_many(20000, false);
	struct sim_router *router = sim->routers.items[0], *far = sim->routers.items[1];
	struct routing *routing = router->ospf->routing;

	announce_many(far, 20000);
	CHECK(routing_is_settled(far->ospf->routing));
	sim_reload_text(router, NEAR(LEARNED(REJECT("tag = 7;") "{ }")));
	CHECK_EQUAL(fifo_count(&routing->queues[QUEUE_EXTERNAL]), 0);

	/* The second reload frees the filter that the first has begun to apply. */
	sim_reload_text(router, NEAR(LEARNED(REJECT(ONLY("20.0.0.0/8 le 32")) "{ }")));
	CHECK_AT_MOST(fifo_count(&routing->queues[QUEUE_EXTERNAL]), 10000);
	ospf_advance(router->ospf, sim_now(sim));
	CHECK(router->route_changes > 0);
	CHECK_AT_MOST(router->route_changes, 1000);
	sim_reload_text(router, NEAR(LEARNED("{ " ONLY("20.4.0.0/16 le 32") " }")));
	sim_settle(sim, 10);
	CHECK_EQUAL(router->routes.count, 3 + 20000 - 4 * 4096);
	CHECK_EQUAL(audit_differences(router), 0);
	sim_destroy(sim);
}

/* Core 1, border router 2, and router 3 inside area 1. */
#define BORDER(more) ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, IN(1)), more)
#define INNER(more) ROUTER(3, 1, WIRE(2, 3, IN(1)) LINK(9, 3, IN(1) "passive = true;"), more)

static struct sim *chain(const char *border, const char *inner)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
	sim_add(sim, "%s", border);
	sim_add(sim, "%s", inner);
	sim_settle(sim, 30);
	return sim;
}

TEST(summaries_pass_the_filter_of_each_area_and_a_stubs_default_passes_anyway)
{
#define STUB(settings) "areas = ( { id = 1; type = \"stub\"; " settings " } );"
#define RULES \
	REJECT(ONLY("10.0.0.0/16 ge 24")) "{ " ONLY("10.0.0.0/8 ge 16") "set = { metric = 3; }; }"
	struct sim *sim = chain(BORDER(FILTERED(RULES, STUB("filter_out = \"f\";"))),
				INNER("ospf = { " STUB("") " };"));
	struct sim_router *border = sim->routers.items[1];

	CHECK_TEXT(advertised_text(border, 0, LSA_SUMMARY, "2.2.2.2"), "10.255.0.3/32=3");
	check_explained(border, "10.0.9.0/24",
			"ospf.areas[0.0.0.1].filter_out: into area 0.0.0.0: rejected by rule 1 of "
			"filter \"f\";");
	sim_reload_text(
		border,
		BORDER(FILTERED(RULES,
				STUB("filter_in = \"f\"; filter_out = \"f\"; ranges = ( " RANGE(
					"10.0.0.0/20", "") " );"))));
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(border, 0, LSA_SUMMARY, "2.2.2.2"),
		   "10.0.0.0/20=3 10.255.0.3/32=3");
	CHECK_TEXT(advertised_text(border, 1, LSA_SUMMARY, "2.2.2.2"),
		   "0.0.0.0/0=1 10.255.0.1/32=3 10.255.0.2/32=3");
	check_explained(border, "10.0.9.0/24",
			"ospf.areas[0.0.0.1].ranges: advertised as part of range 10.0.0.0/20;");
	check_explained(border, "10.255.0.1/32",
			"ospf.areas[0.0.0.1].filter_in: accepted by rule 2 of filter \"f\", which "
			"sets metric 3;");
	sim_set_drained(border, true);
	sim_settle(sim, 10);
	CHECK_EQUAL(lsa_body_of(border, LSA_SUMMARY, "10.255.0.3", "2.2.2.2").metric, 3 + 65535);
	sim_destroy(sim);
}

TEST(a_transit_area_keeps_the_summaries_that_a_virtual_links_traffic_needs)
{
#define ACROSS(peer) \
	"areas = ( { id = 1; filter_in = \"f\"; virtual_links = ( { router_id = \"" peer \
	"\"; } ); } );"
	struct sim *sim = sim_create(1);

	sim_add(sim,
		ROUTER(1, 0, WIRE(1, 1, IN(1)), FILTERED(REJECT("") "{ }", ACROSS("3.3.3.3"))));
	sim_add(sim, ROUTER(2, 1, WIRE(1, 2, IN(1)) WIRE(2, 2, IN(1)), ""));
	sim_add(sim,
		ROUTER(3, 2, WIRE(2, 3, IN(1)), FILTERED(REJECT("") "{ }", ACROSS("1.1.1.1"))));
	sim_settle(sim, 90);
	CHECK_TEXT(route_text(sim->routers.items[0], "10.255.0.3/32"), "inter 20 via 10.0.1.2");
	CHECK_TEXT(route_text(sim->routers.items[1], "10.255.0.3/32"), "inter 10 via 10.0.2.3");
	check_explained(sim->routers.items[2], "10.255.0.3/32", "");
	sim_destroy(sim);
}

#define OWN_RANGES(list) "ospf = { external_ranges = (" list "); };"

TEST(a_range_of_externals_follows_its_routes_and_discards_the_rest)
{
	struct sim *sim = pair(NEAR(OWN_RANGES(
		RANGE("30.0.0.0/8", "tag = 4;") "," RANGE("30.9.0.0/16", "advertise = false;"))));
	struct sim_router *router = sim->routers.items[0], *far = sim->routers.items[1];

	announce(router, "30.9.1.0/24", 2, 99);
	announce(router, "30.1.0.0/16", 1, 70000);
	announce(router, "30.2.0.0/16", 1, 5);
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(far, 0, LSA_EXTERNAL, "1.1.1.1"), "30.0.0.0/8=70000");
	CHECK_EQUAL(lsa_body_of(far, LSA_EXTERNAL, "30.0.0.0", "1.1.1.1").tag, 4);
	/* Router 2 advertises that prefix too, and would send its packets back. */
	CHECK_TEXT(route_text(router, "30.0.0.0/8"), "discard 70000");
	CHECK_EQUAL(sim_preference(router, net("30.0.0.0/8")), 255);
	CHECK_EQUAL(audit_differences(router), 0);
	check_explained(router, "30.9.1.0/24",
			"ospf.external_ranges: hidden by range 30.9.0.0/16;");
	check_explained(router, "30.0.0.0/8", "ospf.external_ranges: stands for 2 routes;");
	announce(router, "30.3.0.0/16", 2, 1);
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(far, "30.0.0.0/8"), "ext2 10/1 via 10.0.1.1 10.0.2.1");
	announce(router, "30.3.0.0/16", 0, 0);
	announce(router, "30.1.0.0/16", 0, 0);
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(far, "30.0.0.0/8"), "ext1 15 via 10.0.1.1 10.0.2.1");
	announce(router, "30.2.0.0/16", 0, 0);
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(far, 0, LSA_EXTERNAL, "1.1.1.1"), "");
	CHECK_TEXT(route_text(router, "30.0.0.0/8"), "ext2 10/20 via 10.0.1.2");
	sim_destroy(sim);
}

static void check_is_advertised(const struct ospf *ospf, ipv4_t address)
{
	uint32_t cursor = 0;
	struct lsa_route route;

	for (const struct lsa *lsa; (lsa = lsdb_next(&ospf->lsdb, &cursor)) != NULL;) {
		if (lsa->header.kind != KIND_EXTERNAL || lsa_is_flushed(lsa))
			continue;
		ospf->version->read_route(lsa, &route);
		if (prefix_contains(route.prefix, address))
			return;
	}
	FAIL("no LSA covers %s", ADDRESS_TEXT(address));
}

TEST(an_lsa_covers_each_route_after_every_slice_while_a_range_comes_changes_and_goes)
{
	static const char *const ranges[] = { RANGE("20.0.0.0/16", ""), RANGE("20.0.0.0/8", ""),
					      "" };
	struct sim *sim = pair_with_many(2000, false);
	struct sim_router *router = sim->routers.items[1];

	for (size_t i = 0; i < COUNT_OF(ranges); i++) {
		sim_reload_text(router, FAR(OWN_RANGES("%s")), ranges[i]);
		while (!routing_is_settled(router->ospf->routing)) {
			ospf_advance(router->ospf, sim_now(sim));
			for (uint32_t number = 1; number < 2000; number += 200)
				check_is_advertised(router->ospf, IPV4(20, 0, 0, 0) + 16 * number);
		}
		sim_wake(router);
		sim_settle(sim, 20);
		CHECK_EQUAL(sim->routers.items[0]->routes.count, 4 + (i < 2 ? 1 : 2000));
	}
	sim_destroy(sim);
}

#define NSSA(settings) AREAS("{ id = 1; type = \"nssa\"; " settings " }")
#define NSSA_RANGES(list) NSSA("nssa_ranges = (" list ");")

/* The examples of RFC 3101 3.2. Router 3 is 10 away from the translator. */
TEST(an_nssa_range_takes_its_type_and_metric_from_its_type_7_routes)
{
	struct sim *sim = chain(BORDER(NSSA_RANGES(RANGE("20.0.0.0/8", "tag = 9;") "," RANGE(
					"20.9.0.0/16", "advertise = false;"))),
				INNER(NSSA("")));
	struct sim_router *core = sim->routers.items[0], *border = sim->routers.items[1],
			  *inner = sim->routers.items[2];

	announce(inner, "20.1.0.0/24", 1, 0);
	announce(inner, "20.2.0.0/24", 1, 1);
	announce(inner, "20.3.0.0/24", 2, 5);
	announce(inner, "20.9.0.0/24", 2, 50);
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "20.0.0.0/8=6");
	CHECK_TEXT(route_text(core, "20.0.0.0/8"), "ext2 10/6 via 10.0.1.2");
	CHECK_EQUAL(lsa_body_of(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2").tag, 9);
	CHECK_TEXT(route_text(border, "20.0.0.0/8"), "discard 5");
	check_explained(border, "20.1.0.0/24",
			"ospf.areas[0.0.0.1].nssa_ranges: advertised as part of range 20.0.0.0/8;");
	announce(inner, "20.3.0.0/24", 1, 0);
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(core, "20.0.0.0/8"), "ext1 21 via 10.0.1.2");

	/* Only the path to them changes. */
	sim_reload_text(border, ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, IN(1) "cost = 30;"),
				       NSSA_RANGES(RANGE("20.0.0.0/8", "tag = 9;") "," RANGE(
					       "20.9.0.0/16", "advertise = false;"))));
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "20.0.0.0/8=31");
	sim_set_segment(sim, "l2", false);
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "");
	CHECK_TEXT(route_text(border, "20.0.0.0/8"), "none");
	sim_destroy(sim);
}

TEST(a_type_7_route_with_its_ranges_prefix_is_translated_while_it_is_alone)
{
	struct sim *sim = chain(BORDER(NSSA_RANGES(RANGE("20.0.0.0/8", ""))), INNER(NSSA("")));
	struct sim_router *core = sim->routers.items[0], *border = sim->routers.items[1],
			  *inner = sim->routers.items[2];

	announce(inner, "20.0.0.0/8", 2, 7);
	for (int round = 0; round < 3; round++) {
		const bool is_alone = round != 1;

		announce(inner, "20.1.0.0/16", is_alone ? 0 : 2, 3);
		sim_settle(sim, 10);
		CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"),
			   is_alone ? "20.0.0.0/8=7" : "20.0.0.0/8=8");
		CHECK_EQUAL(lsa_body_of(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2").forward,
			    is_alone ? ip("10.255.0.3") : 0);
		CHECK_TEXT(route_text(border, "20.0.0.0/8"), "ext2 10/7 via 10.0.2.3");
		CHECK_EQUAL(audit_differences(border), 0);
	}

	/* The translator's own type 5 LSA for that prefix counts towards the range. */
	announce(inner, "20.1.0.0/16", 2, 3);
	announce(border, "20.0.0.0/8", 2, 40);
	sim_settle(sim, 10);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "20.0.0.0/8=41");
	sim_destroy(sim);
}

TEST(a_deposed_translator_flushes_its_ranges_and_keeps_its_translations)
{
#define RANGED NSSA_RANGES(RANGE("20.0.0.0/8", ""))
	struct sim *sim = chain(BORDER(RANGED),
				ROUTER(3, 1, WIRE(2, 3, IN(1)) WIRE(3, 3, IN(1)),
				       NSSA("") STATICS(EXTERNAL("20.1.0.0/16", "") "," EXTERNAL(
					       "30.0.0.0/8", ""))));
	struct sim_router *core = sim->routers.items[0];

	sim_reload_text(core, ROUTER(1, 0, WIRE(1, 1, "") WIRE(4, 1, ""), ""));
	sim_add(sim, ROUTER(4, 0, WIRE(4, 4, "") WIRE(3, 4, IN(1)), RANGED));
	sim_settle(sim, 30);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"),
		   "20.0.0.0/8=21 30.0.0.0/8=20");
	sim_settle(sim, 40);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "30.0.0.0/8=20");
	CHECK_TEXT(route_text(core, "20.0.0.0/8"), "ext2 10/21 via 10.0.4.4");
	sim_destroy(sim);
}

TEST(an_external_may_stay_in_its_nssa_and_go_without_its_forwarding_address)
{
#define VIA_LAN(settings) \
	INNER(NSSA("") STATICS("{ prefix = \"20.0.0.0/8\"; via = \"10.0.9.9\"; ospf = { " settings \
			       " }; }"))
	struct sim *sim =
		chain(BORDER(NSSA("") STATICS(EXTERNAL("30.0.0.0/8", "nssa_only = true;"))),
		      VIA_LAN("nssa_only = true;"));
	struct sim_router *core = sim->routers.items[0], *border = sim->routers.items[1],
			  *inner = sim->routers.items[2];

	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "");
	CHECK_TEXT(route_text(border, "20.0.0.0/8"), "ext2 20/20 via 10.0.2.3");
	CHECK_TEXT(route_text(inner, "30.0.0.0/8"), "ext2 10/20 via 10.0.2.2");
	sim_reload_text(inner, VIA_LAN(""));
	sim_settle(sim, 10);
	CHECK_EQUAL(lsa_body_of(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2").forward, ip("10.0.9.9"));
	sim_reload_text(inner, VIA_LAN("clear_forwarding_address = true;"));
	sim_settle(sim, 10);
	CHECK_EQUAL(lsa_body_of(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2").forward,
		    ip("10.255.0.3"));
	sim_reload_text(border, BORDER(NSSA("clear_forwarding_address = true;")));
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(core, "20.0.0.0/8"), "ext2 10/21 via 10.0.1.2");
	sim_destroy(sim);
}

TEST(a_graceful_restart_moves_no_range_and_no_filtered_summary)
{
	struct sim *sim = chain(
		BORDER(STATICS(EXTERNAL("30.1.0.0/16", "metric = 1;") "," EXTERNAL("30.2.0.0/16",
										   "metric = 2;"))
			       FILTERED(REJECT(ONLY("10.0.9.0/24")) "{ }",
					"external_ranges = (" RANGE(
						"30.0.0.0/8",
						"") "); areas = ( { id = 1; type = \"nssa\"; "
						    "filter_out = \"f\"; nssa_ranges = (" RANGE(
							    "20.0.0.0/8", "") "); } );")),
		INNER(NSSA("") STATICS(
			EXTERNAL("20.1.0.0/16", "") "," EXTERNAL("20.2.0.0/16", "metric = 30;"))));
	struct sim_router *core = sim->routers.items[0];
	struct traffic_meter *meter = traffic_begin(sim);

	traffic_watch_all(meter);
	traffic_keep_working_flows(meter);
	core->route_changes = 0;
	sim_leave_gracefully(sim->routers.items[1], 120);
	sim_settle(sim, 90);
	CHECK_TEXT(advertised_text(core, 0, LSA_EXTERNAL, "2.2.2.2"), "20.0.0.0/8=31 30.0.0.0/8=2");
	CHECK_EQUAL(core->route_changes, 0);
	CHECK_EQUAL(traffic_end(meter).lost_ms, 0);
	sim_destroy(sim);
}

TEST(a_new_range_of_many_routes_has_their_metric_from_its_first_lsa)
{
	for (int turn = 0; turn < 4; turn++) {
		const int is_nssa_range = turn % 2, is_reloaded = turn / 2;
		const char *plain = is_nssa_range ? BORDER(NSSA("")) : BORDER(""),
			   *ranged = is_nssa_range ? BORDER(NSSA_RANGES(RANGE("20.0.0.0/8", "")))
						   : BORDER(OWN_RANGES(RANGE("20.0.0.0/8", "")));

		/* Type 7 LSAs that have yet to arrive cannot be waited for. */
		if (is_nssa_range && !is_reloaded)
			continue;

		struct sim *sim = chain(is_reloaded ? plain : ranged,
					is_nssa_range ? INNER(NSSA("")) : INNER(""));
		struct sim_router *core = sim->routers.items[0];

		announce_many(sim->routers.items[1 + is_nssa_range], 1500);
		sim_settle(sim, 30);
		sim_reload_text(sim->routers.items[1], "%s", ranged);
		sim_run(sim, 6000);
		test_context("turn %d", turn);
		CHECK_EQUAL(lsa_body_of(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2").metric,
			    1500 + is_nssa_range);
		CHECK_EQUAL(find_lsa(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2")->header.sequence,
			    INITIAL_SEQUENCE + is_reloaded);
		sim_destroy(sim);
	}
}

TEST(a_range_of_many_routes_keeps_its_lsa_through_a_graceful_restart)
{
	for (int is_nssa_range = 0; is_nssa_range < 2; is_nssa_range++) {
		struct sim *sim = chain(is_nssa_range ? BORDER(NSSA_RANGES(RANGE("20.0.0.0/8", "")))
						      : BORDER(OWN_RANGES(RANGE("20.0.0.0/8", ""))),
					is_nssa_range ? INNER(NSSA("")) : INNER(""));
		struct sim_router *core = sim->routers.items[0], *border = sim->routers.items[1];

		announce_many(sim->routers.items[1 + is_nssa_range], 1500);
		sim_settle(sim, 30);

		const int32_t sequence =
			find_lsa(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2")->header.sequence;

		sim_leave_gracefully(border, 120);
		sim_start(border);
		announce_many(border, is_nssa_range ? 0 : 1500);
		sim_settle(sim, 90);
		CHECK_EQUAL(lsa_body_of(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2").metric,
			    1500 + is_nssa_range);
		CHECK_EQUAL(find_lsa(core, LSA_EXTERNAL, "20.0.0.0", "2.2.2.2")->header.sequence,
			    sequence + 1);
		sim_destroy(sim);
	}
}

static bool is_avoided(struct sim_router *router)
{
	sim_settle(router->sim, 20);
	return strstr(links_text(router, 0), "=65535") != NULL;
}

TEST(the_setting_and_the_command_drain_independently)
{
#define DRAINED NEAR("ospf = { drained = true; start_drained = 5; };")
	struct sim *sim = pair(DRAINED);
	struct sim_router *router = sim->routers.items[0];

	CHECK(is_avoided(router));
	sim_set_drained(router, false);
	CHECK(is_avoided(router));
	sim_reload_text(router, NEAR(""));
	CHECK(!is_avoided(router));
	sim_reload_text(router, DRAINED);
	CHECK(is_avoided(router));

	/* A restart takes the setting from the new file. */
	sim_leave_gracefully(router, 120);
	sim_reload_text(router, NEAR(""));
	CHECK(!is_avoided(router));
	sim_set_drained(router, true);
	sim_reload_text(router, DRAINED);
	sim_reload_text(router, NEAR(""));
	CHECK(is_avoided(router));
	sim_destroy(sim);
}
