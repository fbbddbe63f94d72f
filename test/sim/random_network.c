#include "sim/random_network.h"

#include "base/random.h"
#include "sim/reference.h"

#define AREAS 5 /* the backbone, and area 4 only behind a virtual link across area 1 */

struct plan {
	struct sim *sim;
	uint64_t random;
	bool has_policy;
	uint32_t count, segments;
	bool is_in[AREAS][REFERENCE_MAX_ROUTERS];
	struct text interfaces[REFERENCE_MAX_ROUTERS], routes[REFERENCE_MAX_ROUTERS];
	uint32_t virtual_ends[2]; /* equal if there is no virtual link */
	enum area_type types[AREAS];
};

/* For the network's shape, which follows from its blueprint. */
static uint32_t roll(struct plan *plan, uint32_t sides)
{
	return random_below(&plan->random, sides);
}

/* For settings that may change under an adjacency. */
static uint32_t tune(const struct plan *plan, uint32_t sides)
{
	return random_below(&plan->sim->random, sides);
}

static bool has_policy(const struct plan *plan, uint32_t one_in)
{
	return plan->has_policy && tune(plan, one_in) == 0;
}

/* The value of a boolean key of policy. With 0 it is never set. */
static const char *sometimes(const struct plan *plan, uint32_t one_in)
{
	return one_in != 0 && has_policy(plan, one_in) ? "true" : "false";
}

/* Equal routes have equal tags, so it does not matter whose counts. */
static uint32_t tag_of(const char *prefix)
{
	return net(prefix).length % 5;
}

static uint32_t pick_member(struct plan *plan, uint32_t area)
{
	for (;;) {
		uint32_t router = roll(plan, plan->count);

		if (plan->is_in[area][router])
			return router;
	}
}

static void add_external(struct plan *plan, uint32_t router, uint32_t number, const char *way)
{
	struct text *routes = &plan->routes[router];
	/* The same address at several lengths exercises appendix E. */
	static const char *const prefixes[] = {
		"0.0.0.0/0",	 "172.16.0.0/12",   "172.16.0.0/16",
		"172.16.0.0/24", "172.16.0.255/32", "192.168.0.0/16"
	};
	char own[32];

	/* Translators choose among equal routes as they like, so an NSSA's prefixes are unique. */
	snprintf(own, sizeof(own), "192.168.%u.0/24", router + 1);

	const char *prefix = prefixes[number % COUNT_OF(prefixes)];

	for (uint32_t area = 1; area < AREAS; area++)
		if (plan->types[area] == AREA_NSSA && plan->is_in[area][router] &&
		    !plan->is_in[0][router])
			prefix = own;
	if (strstr(text_of(routes), prefix) != NULL)
		return;
	text_add(routes, "%s{ prefix = \"%s\"; %s ospf = { type = %u; metric = %u; ",
		 routes->chars.count > 0 ? "," : "", prefix, way, 1 + tune(plan, 2),
		 1 + tune(plan, 3));
	text_add(routes, "tag = %u; nssa_only = %s; ", tag_of(prefix), sometimes(plan, 8));
	text_add(routes, "clear_forwarding_address = %s; }; }", sometimes(plan, 4));
}

static void add_segment(struct plan *plan, uint32_t area, const uint32_t *members, uint32_t count)
{
	uint32_t number = ++plan->segments;
	enum network_type network = roll(plan, count == 2 ? 6 : 4);
	bool is_unnumbered = network == 5 && area != 1;
	char way[64];

	if (network > NETWORK_POINT_TO_MULTIPOINT)
		network = NETWORK_POINT_TO_POINT;
	else if (network == NETWORK_POINT_TO_POINT && count > 2)
		network = NETWORK_BROADCAST;

	bool lists_neighbors = network == NETWORK_NBMA ||
			       (network == NETWORK_POINT_TO_MULTIPOINT && roll(plan, 2));
	/* One at most, so that any two that can talk have a DR. */
	const bool is_ineligible = network == NETWORK_BROADCAST && roll(plan, 3) == 0;
	const char *auth = roll(plan, 8) == 0 ? "keys = ( { id = 1; secret = \"s\"; } );" : "";
	/* The reference does not know which addresses a virtual link can use. */
	const char *hides = sometimes(plan, area != 1 ? 4 : 0);

	for (uint32_t i = 0; i < count; i++) {
		struct text *text = &plan->interfaces[members[i]];

		text_add(text, ",{ name = \"s%u\"; device = \"s%u\"; mtu = %u; ", number, number,
			 number % 3 == 0 ? 576 : 1500);
		if (is_unnumbered)
			text_add(text, "address = \"10.250.0.%u/32\"; ", members[i] + 1);
		else
			text_add(text, "address = \"10.%u.%u.%u/24\"; ", area, number,
				 members[i] + 1);
		text_add(text,
			 "ospf = { area = %u; network = \"%s\"; cost = %u; priority = %u; %s "
			 "hello_interval = 10; dead_interval = 40; poll_interval = 20; neighbors = "
			 "(",
			 area, network_type_names[network], 1 + tune(plan, 4),
			 is_ineligible && i == 0 ? 0 : 1 + tune(plan, 3), auth);
		for (uint32_t j = 1; lists_neighbors && j < count; j++)
			text_add(text, "%s{ address = \"10.%u.%u.%u\"; }", j > 1 ? "," : "", area,
				 number, members[(i + j) % count] + 1);
		text_add(text, "); hide_prefix = %s; }; }\n", hides);
	}
	snprintf(way, sizeof(way), "via = \"10.%u.%u.200\";", area, number);
	if (!is_unnumbered && roll(plan, 6) == 0)
		add_external(plan, members[0], roll(plan, 6), way);
}

static void wire_area(struct plan *plan, uint32_t area)
{
	uint32_t members[REFERENCE_MAX_ROUTERS], count = 0;

	for (uint32_t router = 0; router < plan->count; router++)
		if (plan->is_in[area][router])
			members[count++] = router;
	for (uint32_t i = 1; i < count; i++)
		add_segment(plan, area, (uint32_t[]){ members[i], members[roll(plan, i)] }, 2);
	for (uint32_t extra = count < 2 ? 0 : roll(plan, count); extra > 0; extra--) {
		uint32_t chosen[4] = { 0 }, size = 2 + roll(plan, 3), first = roll(plan, count);

		size = LESSER(size, count);
		for (uint32_t i = 0; i < size; i++)
			chosen[i] = members[(first + i) % count];
		add_segment(plan, area, chosen, size);
	}
}

static uint32_t add_router(struct plan *plan, uint32_t area)
{
	uint32_t router = plan->count++;

	plan->is_in[area][router] = true;
	text_add(&plan->interfaces[router],
		 "{ name = \"lo\"; address = \"10.%u.255.%u/32\"; ospf = { area = %u; }; }\n", area,
		 router + 1, area);
	return router;
}

static void place_routers(struct plan *plan)
{
	for (uint32_t i = 2 + roll(plan, 4); i > 0; i--)
		add_router(plan, 0);
	for (uint32_t area = 1, last = roll(plan, 4); area <= last; area++) {

		for (uint32_t i = 1 + roll(plan, 3); i > 0; i--)
			plan->is_in[area][pick_member(plan, 0)] = true;
		if (area == 1)
			plan->virtual_ends[0] = plan->virtual_ends[1] = pick_member(plan, 1);
		if (area == 1 && roll(plan, 4) == 0)
			plan->virtual_ends[1] = pick_member(plan, 1);
		for (uint32_t i = 1 + roll(plan, 4); i > 0; i--)
			add_router(plan, area);
		if (area == 1 && plan->virtual_ends[0] == plan->virtual_ends[1] &&
		    roll(plan, 2) == 0)
			plan->virtual_ends[1] = plan->count - 1;
	}
	if (plan->virtual_ends[0] != plan->virtual_ends[1]) {
		plan->is_in[4][plan->virtual_ends[1]] = true;
		add_router(plan, 4);
	}
}

/* Some border routers keep out of an area, and a virtual link may be left out. */
static void vary_areas(struct plan *plan)
{
	for (uint32_t area = 2; area <= 3; area++) {
		plan->types[area] = roll(plan, 3);
		for (uint32_t router = 0; plan->is_in[0][router]; router++)
			plan->is_in[area][router] &= roll(plan, 6) > 0;
	}
	if (roll(plan, 6) == 0)
		plan->virtual_ends[0] = plan->virtual_ends[1];
}

static uint32_t id_of(const struct plan *plan, uint32_t router)
{
	const char *address = strstr(plan->interfaces[router].chars.items, "\"10.") + 4;

	return IPV4(10, *address - '0', 255, router + 1);
}

#define PICK(plan, list) ((list)[tune(plan, COUNT_OF(list))])

/* Its first rule lets a virtual link's packets cross area 1. */
static void describe_filter(const struct plan *plan, const char *name, struct text *text)
{
	static const char *const patterns[] = {
		"10.0.0.0/16 le 32",   "10.2.0.0/15 le 24",
		"10.0.0.0/8 ge 32",    "10.0.0.0/8 ge 16 le 21",
		"0.0.0.0/0",	       "172.16.0.0/12 le 16",
		"172.16.0.0/16 ge 24", "192.168.0.0/16 le 24",
	};
	static const char *const conditions[] = {
		"",
		"",
		"tag = 0;",
		"tag = 4;",
		"interface = \"s?\";",
		"interface = \"s*[13579]\";",
		"route_type = \"intra-area\";",
		"route_type = \"inter-area\";",
		"route_type = \"external-1\";",
		"route_type = \"external\";",
	};

	text_add(text, "{ name = \"%s\"; rules = ( %s", name,
		 strcmp(name, "learned") == 0 ? "{ prefixes = [ \"10.1.0.0/16 le 32\" ]; }," : "");
	for (uint32_t count = 1 + tune(plan, 4); count > 0; count--) {
		text_add(text, "{ %s", PICK(plan, conditions));
		if (tune(plan, 3) > 0)
			text_add(text, "prefixes = [ \"%s\" ];", PICK(plan, patterns));
		if (tune(plan, 2) == 0)
			text_add(text, "action = \"reject\"; },");
		else if (tune(plan, 2) == 0)
			text_add(text, "set = { metric = %u; }; },", tune(plan, 9));
		else
			text_add(text, "set = { preference = %u; }; },", 100 + tune(plan, 20));
	}
	text_add(text, "{ %s } ); }", tune(plan, 5) == 0 ? "tag = 9;" : "");
}

/* Names the key, with some of the prefixes as its ranges. */
static void describe_ranges(const struct plan *plan, const char *key, const char *const prefixes[3],
			    struct text *text)
{
	const char *joint = "";

	text_add(text, "%s = (", key);
	for (int i = 0; i < 3; i++) {
		if (!has_policy(plan, 3))
			continue;
		text_add(text, "%s{ prefix = \"%s\"; tag = %u; advertise = %s; }", joint,
			 prefixes[i], tag_of(prefixes[i]), tune(plan, 5) > 0 ? "true" : "false");
		joint = ",";
	}
	text_add(text, "); ");
}

static void describe_area_policy(const struct plan *plan, uint32_t area, struct text *text)
{
	if (has_policy(plan, 3))
		text_add(text, "filter_in = \"%s\"; ", tune(plan, 2) ? "a" : "b");
	if (has_policy(plan, 3))
		text_add(text, "filter_out = \"%s\"; ", tune(plan, 2) ? "a" : "b");
	if (plan->types[area] != AREA_NSSA)
		return;
	describe_ranges(plan, "nssa_ranges",
			(const char *[]){ "192.168.0.0/19", "192.168.0.0/20", "192.168.0.0/21" },
			text);
	if (has_policy(plan, 3))
		text_add(text, "clear_forwarding_address = true; ");
}

/* It begins inside the `ospf` group, and ends that. */
static void describe_policy(const struct plan *plan, uint32_t router, struct text *text)
{
	char own[32];

	snprintf(own, sizeof(own), "192.168.%u.0/24", router + 1);
	describe_ranges(plan, "external_ranges",
			(const char *[]){ "172.16.0.0/12", "172.16.0.0/14", own }, text);
	text_add(text, "%s };", has_policy(plan, 2) ? "route_filter = \"learned\";" : "");
	for (int i = 0; plan->has_policy && i < 3; i++) {
		text_add(text, i == 0 ? "filters = (" : ",");
		describe_filter(plan, (const char *[]){ "a", "b", "learned" }[i], text);
	}
	text_add(text, "%s", plan->has_policy ? ");" : "");
}

static void describe_areas(const struct plan *plan, uint32_t router, struct text *text)
{
	for (uint32_t area = 0; area < AREAS; area++) {
		bool is_plain = plan->types[area] == AREA_NORMAL;

		text_add(text, "%s{ id = %u; type = \"%s\"; summaries = %s; default_cost = %u; ",
			 area > 0 ? "," : "", area, area_type_names[plan->types[area]],
			 is_plain || tune(plan, 4) > 0 ? "true" : "false", 1 + tune(plan, 3));
		if (plan->is_in[area][router] && tune(plan, 3) == 0)
			text_add(text,
				 "ranges = ( { prefix = \"10.%u.0.0/16\"; advertise = %s; },"
				 "{ prefix = \"10.%u.0.0/21\"; } ); ",
				 area, tune(plan, 4) > 0 ? "true" : "false", area);
		for (int end = 0; area == 1 && end < 2; end++)
			if (plan->virtual_ends[end] == router && plan->virtual_ends[!end] != router)
				text_add(text, "virtual_links = ( { router_id = \"%s\"; } ); ",
					 ADDRESS_TEXT(id_of(plan, plan->virtual_ends[!end])));
		describe_area_policy(plan, area, text);
		text_add(text, "}\n");
	}
}

static void install(struct sim *sim, uint32_t router, struct config *config)
{
	if (router == sim->routers.count) {
		sim_add_config(sim, config);
		return;
	}
	sim_reload(sim->routers.items[router], config);
	sim_run(sim, random_below(&sim->random, 2) ? random_below(&sim->random, 3000) : 0);
}

void random_network(struct sim *sim)
{
	random_network_from(sim, random_blueprint(sim));
}

struct blueprint random_blueprint(struct sim *sim)
{
	uint64_t placement = hash_mix(random_next(&sim->random));

	return (struct blueprint){ placement, hash_mix(random_next(&sim->random)), false };
}

void random_network_from(struct sim *sim, struct blueprint blueprint)
{
	struct plan plan = { .sim = sim,
			     .random = blueprint.placement,
			     .has_policy = blueprint.has_policy };
	const char *compatibility = tune(&plan, 3) == 0 ? "true" : "false";

	place_routers(&plan);
	plan.random = blueprint.wiring;
	vary_areas(&plan);
	for (uint32_t area = 0; area < AREAS; area++)
		wire_area(&plan, area);
	for (uint32_t i = roll(&plan, plan.count); i > 0; i--)
		add_external(&plan, roll(&plan, plan.count), roll(&plan, 6), "blackhole = true;");
	for (uint32_t router = 0; router < plan.count; router++) {
		struct text file = { 0 };

		text_add(&file,
			 "interfaces = (%s);\nstatic_routes = (%s);\n"
			 "ospf = { rfc1583_compatibility = %s; areas = (",
			 text_of(&plan.interfaces[router]), text_of(&plan.routes[router]),
			 compatibility);
		describe_areas(&plan, router, &file);
		text_add(&file, "); ");
		describe_policy(&plan, router, &file);
		install(sim, router, config_from_text(text_of(&file)));
		text_free(&file);
	}
	for (uint32_t router = 0; router < plan.count; router++) {
		text_free(&plan.interfaces[router]);
		text_free(&plan.routes[router]);
	}
}

static void restart(struct sim_router *router, bool returns_at_once)
{
	if (router->ospf == NULL || ospf_is_restarting(router->ospf))
		return;
	sim_leave_gracefully(router, 120);
	if (returns_at_once)
		sim_start(router);
}

void random_mishap(struct sim *sim, uint64_t *random)
{
	struct sim_router *router = sim->routers.items[random_below(random, sim->routers.count)];
	struct sim_segment *segment =
		sim->segments.items[random_below(random, sim->segments.count)];
	if (segment->ports.count == 0)
		return;

	struct sim_port *port = segment->ports.items[random_below(random, segment->ports.count)];
	const uint32_t kind = random_below(random, 10);

	switch (kind) {
	case 0:
		sim_set_segment(sim, segment->name, false);
		break;
	case 1:
		sim_set_port(port, !port->is_up);
		break;
	case 2:
		segment->is_silent = !segment->is_silent;
		break;
	case 3:
		sim_kill(router);
		break;
	case 4:
		sim_kill(router);
		sim_start(router);
		break;
	case 5:
		sim_start_all(sim);
		break;
	case 6:
	case 7:
		restart(router, kind == 6);
		break;
	case 8:
		if (router->ospf != NULL)
			sim_set_drained(router, !router->ospf->is_drained);
		break;
	default:
		segment->is_silent = false;
		sim_set_segment(sim, segment->name, true);
	}
}
