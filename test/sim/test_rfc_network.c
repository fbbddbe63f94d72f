/* Tables 12, 13 and 14 of RFC 2328, from the example configurations of its figures 2 and 6. */
#include "ospf/routes/internal.h"
#include "ospf/routes/routing.h"
#include "sim/inspect.h"

static const char *name_of(const struct destination *destination)
{
	static const char *const names[][2] = {
		{ "10.1.1.0/24", "N1" },     { "10.1.2.0/24", "N2" },
		{ "10.1.3.0/24", "N3" },     { "10.1.4.0/24", "N4" },
		{ "10.2.6.0/24", "N6" },     { "10.2.7.0/24", "N7" },
		{ "10.2.8.0/24", "N8" },     { "10.3.9.0/24", "N9" },
		{ "10.3.10.0/24", "N10" },   { "10.3.11.0/24", "N11" },
		{ "10.3.12.1/32", "H1" },    { "10.3.0.0/16", "N9-N11,H1" },
		{ "10.0.0.6/32", "Ia" },     { "10.0.0.10/32", "Ib" },
		{ "172.16.12.0/24", "N12" }, { "172.16.13.0/24", "N13" },
		{ "172.16.14.0/24", "N14" }, { "172.16.15.0/24", "N15" },
	};

	for (size_t i = 0; i < COUNT_OF(names); i++)
		if (prefix_equal(net(names[i][0]), destination_prefix(destination)))
			return names[i][1];
	FAIL("%s is not in the RFC", PREFIX_TEXT(destination_prefix(destination)));
}

/* Routers are known by the last byte of any of their addresses. */
static void add_routers(struct text *text, uint32_t routers)
{
	const char *separator = " ";

	for (int number = 1; number <= 12; number++) {
		if (routers >> number & 1) {
			text_add(text, "%sRT%d", separator, number);
			separator = ",";
		}
	}
	text_add(text, "%s", routers >> 1 == 0 ? " *" : "");
}

static void add_row(struct text *table, const struct routing *routing,
		    const struct destination *destination, const struct route *route)
{
	static const char *const types[] = { "intra-area", "discard", "inter-area", "type-1",
					     "type-2" };
	const struct hop_set *set = hops_of(&routing->hop_sets, route->hops);
	bool is_router = destination->is_router;
	uint32_t hops = 0, advertisers = 0;

	if (route->type == PATH_NONE)
		return;
	for (uint32_t i = 0; i < set->count; i++)
		hops |= 1U << (set->hops[i].via & 0xff);
	for (uint32_t i = 0; route->type != PATH_INTRA_AREA && i < route->path_count; i++)
		advertisers |=
			1U << (anchor_at(routing, route->paths[i]->anchor)->key.router_id & 0xff);
	if (is_router)
		text_add(table, "|R RT%u", destination->router_id & 0xff);
	else
		text_add(table, "|N %s", name_of(destination));
	text_add(table, " %c %s %u", route->area != NULL ? '0' + route->area->params.id : '*',
		 types[route->type], route->cost);
	add_routers(table, hops);
	add_routers(table, advertisers);
	text_add(table, "|");
}

/* `rows` ends with NULL. */
static void check_table(const struct sim_router *router, const char *const *rows)
{
	struct routing *routing = router->ospf->routing;
	struct text table = { 0 };
	struct route route;
	size_t length = 0;

	for (uint32_t index = 1; index < routing->destinations.end; index++) {
		const struct destination *destination = destination_at(routing, index);

		if (!destination->is_router) {
			table_route(routing, destination, &route);
			add_row(&table, routing, destination, &route);
			continue;
		}
		vec_each(area, &router->ospf->areas) {
			internal_router_route(routing, destination, *area, &route);
			add_row(&table, routing, destination, &route);
		}
	}
	for (; *rows != NULL; rows++) {
		char row[64];

		length += (size_t)snprintf(row, sizeof(row), "|%s|", *rows);
		if (strstr(text_of(&table), row) == NULL)
			FAIL("%s is not in %s", row, text_of(&table));
	}
	CHECK_EQUAL(table.chars.count, length);
	text_free(&table);
}

static struct sim *load_figure_6(void)
{
	struct sim *sim = sim_create(1);
	char path[64];

	for (int number = 1; number <= 12; number++) {
		snprintf(path, sizeof(path), "config/rfc2328/rt%d.conf", number);

		struct config *config = config_load(path, stdout);

		CHECK(config != NULL);
		sim_add_config(sim, config);
	}
	return sim;
}

static void run_and_check(struct sim *sim, int router, const char *const *rows)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS(90));
	check_settled(sim);
	check_table(sim->routers.items[router - 1], rows);
	sim_destroy(sim);
}

/* Where the RFC has * as the next hop to a neighbouring router, we name that router. */

TEST(table_12_without_areas)
{
	struct sim *sim = load_figure_6();

	vec_each(router, &sim->routers) {
		vec_each(interface, &(*router)->config->interfaces)
			interface->ospf.area = BACKBONE;
		vec_each(area, &(*router)->config->ospf.areas)
			area->virtual_links.count = 0;
	}
	run_and_check(sim, 6,
		      (const char *const[]){
			      "N N1 0 intra-area 10 RT3 *",   "N N2 0 intra-area 10 RT3 *",
			      "N N3 0 intra-area 7 RT3 *",    "N N4 0 intra-area 8 RT3 *",
			      "N Ib 0 intra-area 7 * *",      "N Ia 0 intra-area 12 RT10 *",
			      "N N6 0 intra-area 8 RT10 *",   "N N7 0 intra-area 12 RT10 *",
			      "N N8 0 intra-area 10 RT10 *",  "N N9 0 intra-area 11 RT10 *",
			      "N N10 0 intra-area 13 RT10 *", "N N11 0 intra-area 14 RT10 *",
			      "N H1 0 intra-area 21 RT10 *",  "R RT5 0 intra-area 6 RT5 *",
			      "R RT7 0 intra-area 8 RT10 *",  "N N12 * type-1 10 RT10 RT7",
			      "N N13 * type-1 14 RT5 RT5",    "N N14 * type-1 14 RT5 RT5",
			      "N N15 * type-1 17 RT10 RT7",   NULL });
}

#define ROWS_THAT_STAY \
	"N N1 1 intra-area 4 RT1 *", "N N2 1 intra-area 4 RT2 *", "N N3 1 intra-area 1 * *", \
		"N N4 1 intra-area 3 RT3 *", "R RT3 1 intra-area 1 RT3 *", \
		"R RT5 0 intra-area 8 RT5 *", "R RT7 0 intra-area 14 RT5 *", \
		"N N6 0 inter-area 15 RT5 RT7", "N N7 0 inter-area 19 RT5 RT7", \
		"N N8 0 inter-area 18 RT5 RT7", "N N12 * type-1 16 RT5 RT5,RT7", \
		"N N13 * type-1 16 RT5 RT5", "N N14 * type-1 16 RT5 RT5", \
		"N N15 * type-1 23 RT5 RT7"
#define ROWS_OF_TABLE_13 \
	ROWS_THAT_STAY, "N Ib 0 intra-area 22 RT5 *", "N Ia 0 intra-area 27 RT5 *", \
		"R RT3 0 intra-area 21 RT5 *", "R RT10 0 intra-area 22 RT5 *", \
		"R RT11 0 intra-area 25 RT5 *"

TEST(table_13_with_areas)
{
	run_and_check(load_figure_6(), 4,
		      (const char *const[]){ ROWS_OF_TABLE_13,
					     "N N9-N11,H1 0 inter-area 36 RT5 RT11", NULL });
}

TEST(table_13_under_rfc_1583)
{
	struct sim *sim = load_figure_6();

	vec_each(router, &sim->routers)
		(*router)->config->ospf.rfc1583_compatibility = true;
	run_and_check(sim, 4,
		      (const char *const[]){ ROWS_OF_TABLE_13,
					     "N N9-N11,H1 0 inter-area 26 RT5 RT11", NULL });
}

static void add_virtual_link(struct config *config, const char *peer)
{
	struct area_params area = { .id = 1, .summaries = true };

	vec_push(&area.virtual_links,
		 (struct virtual_link_params){ .router_id = ip(peer), .timing = { 1, 4, 5, 1 } });
	vec_push(&config->ospf.areas, area);
}

TEST(table_14_with_a_second_virtual_link)
{
	struct sim *sim = load_figure_6();

	add_virtual_link(sim->routers.items[2]->config, "10.255.0.4");
	add_virtual_link(sim->routers.items[3]->config, "10.255.0.3");
	run_and_check(sim, 4,
		      (const char *const[]){
			      ROWS_THAT_STAY, "N Ib 0 intra-area 16 RT3 *",
			      "N Ia 0 intra-area 21 RT3 *", "R RT3 0 intra-area 1 RT3 *",
			      "R RT10 0 intra-area 16 RT3 *", "R RT11 0 intra-area 19 RT3 *",
			      "N N9-N11,H1 0 inter-area 30 RT3 RT11", NULL });
}
