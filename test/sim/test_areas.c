/* Border routers, stub areas, NSSAs and virtual links. */
#include "ospf/lsdb/fletcher.h"
#include "ospf/routes/default_route.h"
#include "ospf/routes/internal.h"
#include "sim/reference.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define OUTSIDE "172.16.0.0/16"
#define IN(area) "area = " #area ";"
#define NSSA AREAS("{ id = 1; type = \"nssa\"; }")

TEST(a_range_follows_its_components)
{
	struct sim *sim = sim_create(1);
	struct sim_router *core = sim_add(sim, ROUTER(1, 0, WIRE(101, 1, ""), ""));
	struct sim_router *border = sim_add(
		sim, ROUTER(2, 0, WIRE(101, 2, "") WIRE(102, 2, IN(1)),
			    AREAS("{ id = 1; ranges = ( { prefix = \"10.0.0.0/20\"; },"
				  "{ prefix = \"10.255.0.3/32\"; advertise = false; } ); }")));

	sim_add(sim, ROUTER(3, 1,
			    WIRE(102, 3, IN(1)) LINK(0, 3, IN(1) "passive = true; cost = 1;")
				    LINK(1, 3, IN(1) "passive = true; cost = 7;"),
			    ""));
	sim_settle(sim, 30);
	CHECK_TEXT(advertised_text(core, 0, LSA_SUMMARY, "2.2.2.2"),
		   "10.0.0.0/20=17 10.0.102.0/24=10");
	CHECK_TEXT(route_text(border, "10.0.0.0/20"), "discard 17");
	sim_set_segment(sim, "l1", false);
	sim_settle(sim, 30);
	CHECK_TEXT(route_text(core, "10.0.0.0/20"), "inter 21 via 10.0.101.2");
	sim_set_segment(sim, "l0", false);
	sim_settle(sim, 30);
	CHECK_TEXT(advertised_text(core, 0, LSA_SUMMARY, "2.2.2.2"), "10.0.102.0/24=10");
	CHECK_TEXT(route_text(border, "10.0.0.0/20"), "none");
	sim_destroy(sim);
}

TEST(each_type_of_area_admits_only_its_own_lsas)
{
	static const struct {
		const char *type;
		uint8_t hello_bits;
		const char *admitted; /* for LSA types 1 to 11 */
	} areas[] = { { "normal", OPTION_EXTERNAL, "yyyyy---yyy" },
		      { "stub", 0, "yyyy----yy-" },
		      { "nssa", OPTION_NSSA, "yyyy--y-yy-" } };

	for (size_t i = 0; i < COUNT_OF(areas); i++) {
		struct script *script = script_begin(
			ROUTER(1, 1, WIRE(1, 1, IN(1)), AREAS("{ id = 1; type = \"%s\"; }")),
			areas[i].type);
		struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

		test_context("%s", areas[i].type);
		CHECK_EQUAL(hello_read(&must_take(peer, PACKET_HELLO)->packet).options,
			    areas[i].hello_bits);
		for (size_t other = 1; other <= COUNT_OF(areas); other++) {
			CHECK_TEXT(neighbor_text(script->router, "2.2.2.2"), "none");
			peer->hello.options = areas[(i + other) % COUNT_OF(areas)].hello_bits;
			peer_hello(peer, true);
		}
		peer_connect(peer);
		for (int type = 1; type <= LSA_OPAQUE_AS; type++) {
			peer_update(peer, make_lsa(type, "2.2.2.2", "2.2.2.2", 1,
						   (uint8_t[16]){ 0 }, 16));
			CHECK_EQUAL(find_lsa(script->router, type, "2.2.2.2", "2.2.2.2") != NULL,
				    areas[i].admitted[type - 1] == 'y');
		}
		script_end(script);
	}
}

TEST(an_area_becomes_stub_and_its_border_adds_a_default)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), STATICS(EXTERNAL(OUTSIDE, ""))));

	struct sim_router *border = sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, IN(1)),
							AREAS("{ id = 1; default_cost = 4; }")));
	struct sim_router *inner =
		sim_add(sim, ROUTER(3, 1, WIRE(2, 3, IN(1)), AREAS("{ id = 1; }")));

	sim_settle(sim, 30);
	CHECK_TEXT(advertised_text(inner, 1, LSA_ASBR_SUMMARY, "2.2.2.2"), "1.1.1.1/32=10");
	for (uint32_t i = 1; i <= 2; i++) {
		sim_kill(sim->routers.items[i]);
		sim->routers.items[i]->config->ospf.areas.items[0].type = AREA_STUB;
		sim_start(sim->routers.items[i]);
		sim_run(sim, SECONDS(20));
	}
	sim_settle(sim, 30);
	CHECK_TEXT(advertised_text(inner, 1, LSA_ASBR_SUMMARY, "2.2.2.2"), "");
	CHECK_TEXT(route_text(inner, OUTSIDE), "none");
	CHECK_TEXT(route_text(inner, "0.0.0.0/0"), "inter 14 via 10.0.2.2");
	CHECK_TEXT(route_text(border, "0.0.0.0/0"), "none");
	sim_destroy(sim);
}

/* Core 1, border routers 2 and 3, and boundary router 4 inside the NSSA, with its gateway on
 * link 9. */
static struct sim *two_borders(const char *role_of_2)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""), ""));
	sim_add(sim,
		ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, IN(1)),
		       AREAS("{ id = 1; type = \"nssa\"; translator = \"%s\"; }")),
		role_of_2);
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(4, 3, IN(1)), NSSA));
	sim_add(sim, ROUTER(4, 1,
			    WIRE(3, 4, IN(1)) WIRE(4, 4, IN(1)) LINK(9, 4, IN(1) "passive = true;"),
			    NSSA STATICS("{ prefix = \"" OUTSIDE
					 "\"; via = \"10.0.9.9\"; ospf = { tag = 5; }; }")));
	sim_settle(sim, 90);
	return sim;
}

static void check_translator(struct sim *sim, const char *id)
{
	const struct lsa *lsa = find_lsa(sim->routers.items[0], LSA_EXTERNAL, "172.16.0.0", id);
	struct sim_router *inside = sim->routers.items[3];

	CHECK(lsa != NULL);

	struct prefix_body body = prefix_body_read(LSA_EXTERNAL, lsa_body(lsa));

	CHECK_EQUAL(body.forward, ip("10.0.9.9"));
	CHECK_EQUAL(body.tag, 5);
	CHECK(body.type2);
	CHECK_EQUAL(body.metric, 20);

	/* A deposed translator keeps its translations, so only a new route tells who is elected. */
	ospf_redistribute(inside->ospf, net("172.31.0.0/16"), 0,
			  &(struct external_params){ .metric = 1, .type = 2 }, sim_now(sim));
	sim_wake(inside);
	sim_settle(sim, 10);
	for (uint32_t border = 1; border <= 2; border++) {
		const char *origin = ADDRESS_TEXT(sim->routers.items[border]->params.router_id);

		CHECK_EQUAL(find_lsa(sim->routers.items[0], LSA_EXTERNAL, "172.31.0.0", origin) !=
				    NULL,
			    strcmp(origin, id) == 0);
	}
	ospf_redistribute(inside->ospf, net("172.31.0.0/16"), 0, NULL, sim_now(sim));
	sim_wake(inside);
	sim_settle(sim, 10);
}

TEST(the_other_border_takes_over_translating)
{
	struct sim *sim = two_borders("candidate");

	check_translator(sim, "3.3.3.3");
	CHECK_TEXT(route_text(sim->routers.items[0], OUTSIDE), "ext2 30/20 via 10.0.1.2 10.0.2.3");
	CHECK_TEXT(route_text(sim->routers.items[3], "0.0.0.0/0"),
		   "ext2 10/1 via 10.0.3.2 10.0.4.3");
	CHECK_TEXT(route_text(sim->routers.items[1], "0.0.0.0/0"), "none");
	sim_set_segment(sim, "l2", false);
	sim_settle(sim, 20);
	check_translator(sim, "2.2.2.2");
	CHECK_TEXT(route_text(sim->routers.items[0], OUTSIDE), "ext2 30/20 via 10.0.1.2");
	sim_set_segment(sim, "l2", true);
	sim_settle(sim, 70);
	check_translator(sim, "3.3.3.3");
	sim_destroy(sim);

	sim = two_borders("always");
	check_translator(sim, "2.2.2.2");
	sim_destroy(sim);
}

TEST(a_type_7_lsa_waits_for_a_forwarding_address_and_changes_it)
{
	struct sim *sim = sim_create(1);
	const char *stub = "{ name = \"s\"; device = \"s\"; address = \"10.0.2.1/24\"; "
			   "ospf = { area = 1; passive = true; }; }";
	struct sim_router *router =
		sim_add(sim, "router_id = \"1.1.1.1\"; interfaces = (%s %s); %s", WIRE(1, 1, IN(1)),
			stub, NSSA STATICS(EXTERNAL(OUTSIDE, "")));
	static const struct {
		bool link, stub;
		const char *forward;
	} steps[] = { { false, false, NULL },
		      { true, false, "10.0.1.1" },
		      { true, true, "10.0.2.1" },
		      { true, false, "10.0.1.1" },
		      { false, false, NULL } };

	for (size_t i = 0; i < COUNT_OF(steps); i++) {
		sim_set_segment(sim, "l1", steps[i].link);
		sim_set_segment(sim, "s", steps[i].stub);
		sim_settle(sim, 20);

		const struct lsa *lsa = find_lsa(router, LSA_NSSA, "172.16.0.0", "1.1.1.1");

		CHECK((lsa == NULL) == (steps[i].forward == NULL));
		if (lsa != NULL) {
			CHECK_EQUAL(lsa->header.options, OPTION_PROPAGATE);
			CHECK_EQUAL(prefix_body_read(LSA_NSSA, lsa_body(lsa)).forward,
				    ip(steps[i].forward));
		}
		CHECK(find_lsa(router, LSA_EXTERNAL, "172.16.0.0", "1.1.1.1") == NULL);
	}
	sim_destroy(sim);
}

TEST(a_translation_reaches_a_new_neighbor_and_goes_with_its_source)
{
	struct sim *sim = two_borders("candidate");

	sim_kill(sim->routers.items[0]);
	sim_settle(sim, 90);
	check_translator(sim, "3.3.3.3");
	sim_set_segment(sim, "l9", false);
	sim_settle(sim, 20);
	CHECK(find_lsa(sim->routers.items[0], LSA_EXTERNAL, "172.16.0.0", "3.3.3.3") == NULL);
	CHECK(find_lsa(sim->routers.items[0], LSA_EXTERNAL, "172.16.0.0", "2.2.2.2") == NULL);
	sim_destroy(sim);
}

TEST(a_drained_translator_keeps_the_type_7_metric)
{
	struct sim *sim = two_borders("candidate");

	sim_set_drained(sim->routers.items[2], true);
	sim_settle(sim, 10);
	check_translator(sim, "3.3.3.3");
	CHECK_TEXT(route_text(sim->routers.items[0], OUTSIDE), "ext2 30/20 via 10.0.1.2");
	sim_destroy(sim);
}

static bool check_virtual_packet(void *count, struct sim_router *sender,
				 const struct ospf_datagram *datagram)
{
	struct packet packet;

	CHECK_EQUAL(packet_parse(datagram->bytes, datagram->length, &packet), OSPF_ACCEPTED);
	if (packet.area_id != BACKBONE ||
	    sender->ports[datagram->interface].config->ospf.area == BACKBONE)
		return true;
	++*(int *)count;
	CHECK(datagram->ttl > 1);
	CHECK(!address_is_multicast(datagram->destination));
	CHECK(datagram->length <= 556);
	if (packet.type == PACKET_HELLO)
		CHECK_EQUAL(hello_read(&packet).mask, 0);
	if (packet.type == PACKET_DESCRIPTION)
		CHECK_EQUAL(description_read(&packet).mtu, 0);
	for (uint32_t i = 0, at = 0;
	     packet.type != PACKET_HELLO && packet.type != PACKET_REQUEST && i < packet.item_count;
	     i++) {
		struct lsa_header header = lsa_header_read(packet.items + at);

		CHECK(header.type != LSA_EXTERNAL);
		at += packet.type == PACKET_UPDATE ? header.length : LSA_HEADER_SIZE;
	}
	return true;
}

#define VIRTUAL(peer) \
	AREAS("{ id = 1; virtual_links = ( { router_id = \"" peer \
	      "\"; keys = ( { id = 1; secret = \"s\"; } ); } ); }")

/* Figure 17 of RFC 2328, with N1 as link 9. */
TEST(a_virtual_link_and_the_transit_area_of_figure_17)
{
	struct sim *sim = sim_create(1);
	struct sim_router *rt1 = sim_add(
		sim, ROUTER(1, 0, WIRE(12, 1, IN(1) "cost = 1;") WIRE(13, 1, IN(1) "cost = 1;"),
			    VIRTUAL("4.4.4.4") STATICS(EXTERNAL(OUTSIDE, ""))));
	int packets = 0;

	sim_add(sim, ROUTER(2, 1,
			    WIRE(12, 2, IN(1) "cost = 1;") WIRE(24, 2, IN(1) "cost = 1;")
				    WIRE(23, 2, IN(1) "cost = 5;"),
			    ""));
	sim_add(sim, ROUTER(3, 1,
			    WIRE(13, 3, IN(1) "cost = 1;") WIRE(35, 3, IN(1) "cost = 1;")
				    WIRE(23, 3, IN(1) "cost = 5;"),
			    ""));
	sim_add(sim, ROUTER(4, 0, WIRE(24, 4, IN(1) "cost = 1;") LINK(9, 4, "cost = 100;"),
			    VIRTUAL("1.1.1.1")));
	sim_add(sim, ROUTER(5, 0, WIRE(35, 5, IN(1) "cost = 1;") LINK(9, 5, "cost = 20;"), ""));
	sim->tap = check_virtual_packet;
	sim->tap_context = &packets;
	sim_settle(sim, 90);
	CHECK(packets > 0);
	CHECK(strstr(links_text(rt1, 0), "4:4.4.4.4/10.0.12.1=2") != NULL);
	CHECK_TEXT(route_text(rt1, "10.0.9.0/24"), "intra 22 via 10.0.13.3");
	CHECK_TEXT(route_text(rt1, "10.255.0.4/32"), "intra 2 via 10.0.12.2");
	check_against_reference(sim);

	sim_set_segment(sim, "l12", false);
	sim_settle(sim, 60);
	CHECK(strstr(links_text(rt1, 0), "4:4.4.4.4/10.0.13.1=7") != NULL);
	sim_set_segment(sim, "l23", false);
	sim_settle(sim, 60);
	CHECK_TEXT(neighbor_text(rt1, "4.4.4.4"), "none");
	check_against_reference(sim);
	sim_destroy(sim);
}

TEST(a_virtual_link_crosses_an_unnumbered_link)
{
	struct sim *sim = sim_create(1);

#define UNNUMBERED(router) \
	"{ name = \"u\"; device = \"u\"; address = \"10.250.0." #router \
	"/32\"; ospf = { area = 1; }; },"
	struct sim_router *near = sim_add(sim, ROUTER(1, 0, UNNUMBERED(1), VIRTUAL("2.2.2.2")));

	sim_add(sim, ROUTER(2, 2, UNNUMBERED(2), VIRTUAL("1.1.1.1")));
	sim_settle(sim, 60);
	CHECK_TEXT(route_text(near, "10.255.0.2/32"), "inter 10 via 10.250.0.2");
	sim_destroy(sim);
}

TEST(without_a_backbone_a_router_uses_all_summaries_and_sends_none)
{
	struct sim *sim = sim_create(1);

	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, IN(1)), ""));

	struct sim_router *middle =
		sim_add(sim, ROUTER(2, 1, WIRE(1, 2, IN(1)) WIRE(2, 2, IN(2)), ""));
	struct sim_router *far = sim_add(sim, ROUTER(3, 2, WIRE(2, 3, IN(2)), ""));

	sim_settle(sim, 30);
	CHECK_TEXT(route_text(middle, "10.255.0.1/32"), "inter 10 via 10.0.1.1");
	CHECK_TEXT(advertised_text(far, 2, LSA_SUMMARY, "2.2.2.2"), "");
	sim_destroy(sim);
}

/* The instances differ in their options alone. */
TEST(a_type_7_lsa_is_translated_while_it_has_the_p_bit)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT "area = 1;"),
						    AREAS("{ id = 1; type = \"nssa\"; }")));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");

	peer_connect(peer);
	peer_update(peer, make_router_lsa("2.2.2.2", 1, ROUTER_ASBR, "1:1.1.1.1/10.0.1.2=1"));
	for (int32_t round = 1; round <= 3; round++) {
		struct test_lsa lsa = make_prefix_lsa(
			LSA_NSSA, "20.0.0.0/8", "2.2.2.2", round,
			(struct prefix_body){ .metric = 7, .forward = ip("10.0.1.2") });

		lsa.bytes[2] = round == 2 ? OPTION_PROPAGATE : 0;
		fletcher_seal(lsa.bytes, lsa.header.length);
		peer_update(peer, lsa);
		script_settle(script, 6000);
		CHECK_TEXT(advertised_text(script->router, 0, LSA_EXTERNAL, "1.1.1.1"),
			   round == 2 ? "20.0.0.0/8=7" : "");
	}
	script_end(script);
}

/* Such a destination has no prefix, and so reads as one of length 0. */
TEST(an_asbr_summary_is_never_taken_for_a_default_route)
{
	struct script *script = script_begin(ROUTER(1, 0, WIRE(1, 1, PATIENT "area = 1;"),
						    AREAS("{ id = 1; type = \"stub\"; }")));
	struct peer *peer = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	const struct prefix_body last_resort = { .metric = LAST_RESORT_COST + 1 };
	struct routing *routing = script->router->ospf->routing;
	struct route route;

	peer_connect(peer);
	peer_update(peer, make_router_lsa("2.2.2.2", 1, ROUTER_ABR, "1:1.1.1.1/10.0.1.2=1"));
	peer_update(peer, make_prefix_lsa(LSA_SUMMARY, "0.0.0.0/0", "2.2.2.2", 1, last_resort));
	peer_update(peer,
		    make_prefix_lsa(LSA_ASBR_SUMMARY, "9.9.9.9/32", "2.2.2.2", 1, last_resort));
	script_settle(script, 6000);
	CHECK_TEXT(route_text(script->router, "0.0.0.0/0"), "none");
	internal_router_route(routing, destination_find_router(routing, ip("9.9.9.9")),
			      ospf_area(script->router->ospf, 1), &route);
	CHECK_EQUAL(route.type, PATH_INTER_AREA);
	script_end(script);
}
