/* Further addresses, overlapping subnets, hidden prefixes, and interfaces that come and go. */
#include "ospf/routes/routing.h"
#include "sim/inspect.h"
#include "sim/shorthand.h"

#define IN(area) "area = " #area ";"
#define HIDE "hide_prefix = true;"
#define PORT(name, address, further, settings) \
	"{ name = \"" name "\"; device = \"" name "\"; address = \"" address \
	"\"; addresses = [ " further " ]; ospf = { " settings " }; },"
#define VIA(gateway) STATICS("{ prefix = \"20.0.0.0/8\"; via = \"" gateway "\"; ospf = { }; }")

static ipv4_t forwarding_address(struct sim *sim)
{
	sim_settle(sim, 60);
	return lsa_body_of(sim->routers.items[1], LSA_EXTERNAL, "20.0.0.0", "1.1.1.1").forward;
}

TEST(further_addresses_are_stubs_and_change_under_an_adjacency)
{
#define WITH(further, on_loopback) \
	"router_id = \"1.1.1.1\"; interfaces = (" PORT("l1", "10.0.1.1/24", further, \
						       "") "{ name = \"lo\"; " on_loopback \
							   " ospf = { }; } );"
	struct sim *sim = sim_create(1);
	struct sim_router *router = sim_add(
		sim, WITH("\"10.0.1.9/24\", \"10.7.0.1/24\", \"10.7.0.2/24\"",
			  "address = \"10.255.0.1/32\"; addresses = [ \"10.254.0.1/24\" ];"));
	struct sim_router *other = sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));

	sim_settle(sim, 60);
	CHECK_TEXT(links_text(router, 0),
		   "2:10.0.1.2/10.0.1.1=10 3:10.255.0.1/255.255.255.255=0 "
		   "3:10.7.0.0/255.255.255.0=10 3:10.254.0.1/255.255.255.255=0");
	CHECK_TEXT(route_text(other, "10.7.0.0/24"), "intra 20 via 10.0.1.1");
	sim_reload_text(router, WITH("\"10.8.0.1/30\"", "address = \"10.254.0.1/32\";"));
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(other, "10.7.0.0/24"), "none");
	CHECK_TEXT(route_text(other, "10.8.0.0/30"), "intra 20 via 10.0.1.1");
	CHECK_TEXT(route_text(other, "10.255.0.1/32"), "none");
	CHECK_TEXT(route_text(other, "10.254.0.1/32"), "intra 10 via 10.0.1.1");
	CHECK_EQUAL(router->ospf->counters.adjacencies_lost, 0);
	sim_destroy(sim);
}

TEST(a_further_subnet_holds_a_gateway_and_our_further_address_is_no_gateway)
{
#define SECOND(further) ROUTER(2, 0, PORT("l1", "10.0.1.2/24", further, ""), "")
	struct sim *sim = sim_create(1);

	sim_add(sim,
		ROUTER(1, 0, PORT("l1", "10.0.1.1/24", "\"10.7.0.1/24\"", ""), VIA("10.7.0.9")));

	struct sim_router *other = sim_add(sim, SECOND("\"10.7.0.2/24\""));

	CHECK_EQUAL(forwarding_address(sim), ip("10.7.0.9"));
	CHECK_TEXT(route_text(other, "20.0.0.0/8"), "ext2 10/20 via 10.7.0.9");
	sim_reload_text(other, SECOND("\"10.7.0.2/24\", \"10.7.0.9/24\""));
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(other, "20.0.0.0/8"), "none");
	sim_reload_text(other, SECOND("\"10.7.0.2/24\""));
	sim_settle(sim, 10);
	CHECK_TEXT(route_text(other, "20.0.0.0/8"), "ext2 10/20 via 10.7.0.9");
	sim_destroy(sim);
}

TEST(a_gateway_lies_in_the_longest_of_overlapping_subnets)
{
	struct sim *sim = sim_create(1);

	sim_add(sim,
		ROUTER(1, 0, LINK(1, 1, "") PORT("inner", "10.0.1.129/30", "", "passive = true;"),
		       VIA("10.0.1.130")));

	const struct sim_router *other = sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));

	CHECK_EQUAL(forwarding_address(sim), 0);
	CHECK_TEXT(route_text(other, "10.0.1.128/30"), "intra 20 via 10.0.1.1");
	CHECK_TEXT(route_text(other, "10.0.1.0/24"), "intra 10 via direct");
	sim_destroy(sim);
}

TEST(point_to_multipoint_works_on_a_32_and_survives_a_graceful_restart)
{
	struct sim *sim = sim_create(1);

	for (int i = 1; i <= 3; i++)
		sim_add(sim,
			"interfaces = ( " PORT(
				"lan", "10.1.%d.2/32", "",
				"network = \"point-to-multipoint\";") "{ name = \"lo\"; address = "
								      "\"10.255.0.%d/32\"; ospf = "
								      "{ }; } );",
			i, i);
	sim_settle(sim, 60);

	struct sim_router *first = sim->routers.items[0];

	CHECK_TEXT(route_text(first, "10.255.0.2/32"), "intra 10 via 10.1.2.2");
	CHECK_TEXT(route_text(first, "10.1.3.2/32"), "intra 10 via 10.1.3.2");
	first->route_changes = 0;
	sim_leave_gracefully(sim->routers.items[2], 120);
	sim_settle(sim, 90);
	CHECK_EQUAL(first->route_changes, 0);
	sim_destroy(sim);
}

TEST(a_hidden_link_of_any_kind_carries_traffic_and_gives_no_route)
{
	static const char *const kinds[] = { "point-to-point", "broadcast", "point-to-multipoint" };

	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
#define HIDING(router) ROUTER(router, 0, LINK(1, router, "network = \"%s\"; %s"), "")
		struct sim *sim = sim_create(1);
		struct sim_router *first = sim_add(sim, HIDING(1), kinds[i], HIDE);
		struct sim_router *second = sim_add(sim, HIDING(2), kinds[i], HIDE);

		test_context("%s", kinds[i]);
		sim_settle(sim, 60);
		CHECK_TEXT(route_text(first, "10.255.0.2/32"), "intra 10 via 10.0.1.2");
		CHECK_EQUAL(first->routes.count, 2);
		CHECK_EQUAL(second->routes.count, 2);
		sim_reload_text(second, HIDING(2), kinds[i], "");
		sim_settle(sim, 10);
		CHECK_EQUAL(first->routes.count, 3);
		CHECK_EQUAL(first->ospf->counters.adjacencies_lost, 0);
		sim_destroy(sim);
	}
}

TEST(a_gateway_is_not_named_on_a_lan_that_its_dr_hides)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, LINK(1, 1, ""), VIA("10.0.1.9")));

	struct sim_router *dr = sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));

	CHECK_EQUAL(forwarding_address(sim), ip("10.0.1.9"));
	sim_reload_text(dr, ROUTER(2, 0, LINK(1, 2, HIDE), ""));
	CHECK_EQUAL(forwarding_address(sim), 0);
	CHECK_EQUAL(get32(lsa_body(find_lsa(dr, LSA_NETWORK, "10.0.1.2", "2.2.2.2"))), UINT32_MAX);
	CHECK_TEXT(route_text(dr, "20.0.0.0/8"), "ext2 10/20 via 10.0.1.1");
	sim_destroy(sim);
}

TEST(a_virtual_link_across_hidden_links_ends_on_loopbacks)
{
#define VIRTUAL(peer) AREAS("{ id = 1; virtual_links = ( { router_id = \"" peer "\"; } ); }")
	struct sim *sim = sim_create(1);
	const struct sim_router *near =
		sim_add(sim, ROUTER(1, 1, WIRE(1, 1, IN(1) HIDE) LINK(8, 1, "passive = true;"),
				    VIRTUAL("3.3.3.3")));

	sim_add(sim, ROUTER(2, 1, WIRE(1, 2, IN(1) HIDE) WIRE(2, 2, IN(1) HIDE), ""));
	sim_add(sim, ROUTER(3, 1, WIRE(2, 3, IN(1) HIDE) LINK(9, 3, IN(2) "passive = true;"),
			    VIRTUAL("1.1.1.1")));
	sim_settle(sim, 60);
	CHECK(strstr(links_text(near, 0), "4:3.3.3.3/10.255.0.1=20") != NULL);
	CHECK_TEXT(route_text(near, "10.0.9.0/24"), "inter 30 via 10.0.1.2");
	sim_destroy(sim);
}

/* With details reported, each visit of a route that keeps its group is counted. */
static void reload_and_count(struct sim_router *router, const char *text)
{
	struct config *config = config_from_text(text);

	config->ospf.reports_details = true;
	router->detail_reports = router->route_changes = 0;
	sim_reload(router, config);
	sim_settle(router->sim, 30);
	CHECK_AT_MOST(router->detail_reports + router->route_changes, 20);
	CHECK_EQUAL(audit_differences(router), 0);
}

TEST(an_interface_comes_and_goes_without_a_visit_to_other_routes)
{
#define FIRST(more) \
	"router_id = \"1.1.1.1\"; interfaces = (" WIRE(1, 1, "") more \
		"{ name = \"lo\"; address = \"9.9.9.9/32\"; } );"
	struct sim *sim = sim_create(1);
	struct sim_router *router = sim_add(sim, FIRST(""));
	struct sim_router *source = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));

	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, ""), ""));
	sim_start_all(sim);
	for (uint32_t i = 0; i < 500; i++)
		ospf_redistribute(source->ospf, prefix_of(IPV4(20, 0, 0, 0) + 16 * i, 28), 0,
				  &(struct external_params){ .metric = 1, .type = 2 },
				  sim_now(sim));
	sim_settle(sim, 30);
	reload_and_count(router, FIRST(WIRE(2, 1, "")));
	CHECK_TEXT(route_text(router, "10.255.0.3/32"), "intra 10 via 10.0.2.3");
	reload_and_count(router, FIRST(""));
	CHECK_TEXT(route_text(router, "10.255.0.3/32"), "none");
	sim_destroy(sim);
}
