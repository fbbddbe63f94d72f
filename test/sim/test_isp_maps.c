/* Real providers' maps, against shortest paths taken straight from the list of links. */
#include "base/random.h"
#include "sim/inspect.h"

#define FAR 0x3fffffffU

struct isp_link {
	uint32_t ends[2], ports[2], cost;
	bool is_cut;
};

struct isp_map {
	uint32_t count;
	VEC(struct isp_link) links;
	struct sim *sim;
};

static uint32_t loopback_of(uint32_t router)
{
	return IPV4(10, 255, 0, 1) + router;
}

/* Each link is in the file once for each direction. */
static void read_map(struct isp_map *map, FILE *file)
{
	char line[256];

	while (fgets(line, sizeof(line), file) != NULL) {
		char *at = line;
		struct isp_link link = { .ends[0] = (uint32_t)strtoul(at, &at, 10) };

		link.ends[1] = (uint32_t)strtoul(at, &at, 10);
		link.cost = (uint32_t)strtoul(at, &at, 10);
		map->count = GREATER(map->count, link.ends[1] + 1);
		if (link.ends[0] < link.ends[1])
			vec_push(&map->links, link);
	}
}

static void add_router(struct isp_map *map, uint32_t router)
{
	const char *address = ADDRESS_TEXT(loopback_of(router));
	struct text links = { 0 };
	uint32_t port = 0;

	for (uint32_t i = 0; i < map->links.count; i++) {
		struct isp_link *link = &map->links.items[i];

		if (link->ends[0] != router && link->ends[1] != router)
			continue;
		link->ports[link->ends[1] == router] = port++;
		/* A process has only so many devices, so the simulator's are added below. */
		text_add(&links,
			 "{ name = \"l%u\"; address = \"10.1.%u.%u/32\"; ospf = { cost = %u; }; },",
			 i, i / 250, i % 250 + 1, link->cost);
	}
	text_add(&links, "{ name = \"lo\"; address = \"%s/32\"; ospf = { }; }", address);

	struct text whole = { 0 };

	text_add(&whole, "hostname = \"\"; interfaces = (%s);", text_of(&links));

	struct config *config = config_from_text(text_of(&whole));

	for (struct interface_config *interface = config->interfaces.items; port > 0;
	     interface++, port--) {
		interface->device = strdup(interface->name);
		interface->address.address = interface->ospf.address.address = loopback_of(router);
		interface->ospf.loopback = false;
		interface->ospf.network = NETWORK_POINT_TO_POINT;
	}
	sim_add_config(map->sim, config);
	text_free(&links);
	text_free(&whole);
}

static void find_distances(const struct isp_map *map, uint32_t goal, uint32_t *distances)
{
	for (uint32_t router = 0; router < map->count; router++)
		distances[router] = router == goal ? 0 : FAR;
	for (bool changed = true; changed;) {
		changed = false;
		vec_each(link, &map->links) {
			for (int end = 0; end < 2 && !link->is_cut; end++) {
				if (distances[link->ends[end]] + link->cost <
				    distances[link->ends[!end]]) {
					distances[link->ends[!end]] =
						distances[link->ends[end]] + link->cost;
					changed = true;
				}
			}
		}
	}
}

static void check_ways_to(const struct isp_map *map, uint32_t goal)
{
	uint32_t *distances = memory_zeroed(map->count, sizeof(*distances));
	uint64_t *ports = memory_zeroed(map->count, sizeof(*ports));
	struct prefix prefix = { loopback_of(goal), 32 };

	find_distances(map, goal, distances);
	vec_each(link, &map->links)
		for (int end = 0; end < 2 && !link->is_cut; end++)
			if (distances[link->ends[!end]] + link->cost == distances[link->ends[end]])
				ports[link->ends[end]] |= 1ULL << link->ports[end];
	for (uint32_t from = 0; from < map->count; from++) {
		const struct sim_router *router = map->sim->routers.items[from];
		const struct sim_group *route = sim_route(router, prefix);
		uint64_t used = 0;

		CHECK((route == NULL) == (distances[from] == FAR));
		if (route == NULL || from == goal)
			continue;
		for (uint32_t i = 0; i < route->count; i++)
			used |= 1ULL << route->hops[i].interface;
		CHECK_EQUAL(used, ports[from]);
		CHECK_EQUAL(route_cost(router, prefix), distances[from]);
	}
	free(distances);
	free(ports);
}

static void settle_and_check(const struct isp_map *map)
{
	map->sim->faults = (struct sim_faults){ 0 };
	sim_run(map->sim, SECONDS(90));
	check_settled(map->sim);
	for (uint32_t goal = 0; goal < map->count; goal++)
		check_ways_to(map, goal);
}

static void run_map(const char *name, uint64_t seed)
{
	const struct sim_faults rough = { .loss_percent = 2,
					  .duplicate_percent = 1,
					  .jitter_ms = 10 };
	FILE *file = test_open_shared(name);
	struct isp_map map = { 0 };

	if (file == NULL)
		return;
	test_context("%s, seed %llu", name, (unsigned long long)seed);
	read_map(&map, file);
	fclose(file);
	CHECK(map.links.items != NULL);
	map.sim = sim_create(seed);
	for (uint32_t router = 0; router < map.count; router++)
		add_router(&map, router);
	map.sim->faults = rough;
	sim_start_all(map.sim);
	sim_run(map.sim, SECONDS(12));
	settle_and_check(&map);

	map.sim->faults = rough;
	for (int mishap = 0; mishap < 4; mishap++) {
		struct isp_link *link = &map.links.items[random_below(&seed, map.links.count)];
		struct sim_router *router = map.sim->routers.items[random_below(&seed, map.count)];

		link->is_cut = true;
		sim_set_segment(
			map.sim,
			map.sim->routers.items[link->ends[0]]->ports[link->ports[0]].segment->name,
			false);
		sim_kill(router);
		sim_start(router);
		sim_run(map.sim, random_below(&seed, 500));
	}
	settle_and_check(&map);
	sim_destroy(map.sim);
	vec_free(&map.links);
}

#define MAP_TEST(name) \
	TEST(isp_map_##name) \
	{ \
		run_map("topologies/" #name ".edges", 1); \
	}

MAP_TEST(rf1221)
MAP_TEST(rf1239)
MAP_TEST(rf1755)
MAP_TEST(rf3257)
MAP_TEST(rf3967)
MAP_TEST(rf6461)
MAP_TEST(Cogentco)
MAP_TEST(GtsCe)
MAP_TEST(Kdl)
