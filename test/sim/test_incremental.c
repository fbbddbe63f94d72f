/* After any changes, the repaired tree gives the routes of a calculation from nothing. */
#include "base/random.h"
#include "ospf/routes/routing.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define NODES 200 /* the last are LANs */
#define ROUTERS 170
#define PLAYED 3 /* the first are the neighbours */
#define MOST_LINKS 24

struct node {
	struct {
		uint32_t to, cost;
		bool is_listed;
	} links[MOST_LINKS];
	uint32_t link_count;
	int32_t sequence;
	bool is_flushed, hides_root;
};

struct world {
	struct script *script;
	struct peer *feeder;
	struct node nodes[NODES];
	uint64_t seed;
};

#define ID_OF(node) ADDRESS_TEXT(IPV4(10, 200, node, 1))

/* Costs are few, so that paths tie often. */
static uint32_t some_cost(struct world *world)
{
	return 1 + random_below(&world->seed, 3);
}

static void add_link(struct world *world, uint32_t from, uint32_t to)
{
	struct node *node = &world->nodes[from];

	node->links[node->link_count].to = to;
	node->links[node->link_count].cost = some_cost(world);
	node->links[node->link_count++].is_listed = true;
}

static void send_lsa(struct world *world, uint32_t index)
{
	static const char *const to_root[PLAYED] = { "1:1.1.1.1/10.0.1.2=1", "1:1.1.1.1/10.0.2.2=1",
						     "2:10.0.3.2/10.0.3.2=1" };
	struct node *node = &world->nodes[index];
	struct text links = { 0 };

	for (uint32_t i = 0; i < node->link_count; i++) {
		uint32_t to = node->links[i].to;

		if (node->links[i].is_listed && index >= ROUTERS)
			text_add(&links, "%s ", ID_OF(to));
		else if (node->links[i].is_listed)
			text_add(&links, "%d:%s/%s=%u ", to < ROUTERS ? 1 : 2, ID_OF(to),
				 ID_OF(index), node->links[i].cost);
	}
	if (index < PLAYED && !node->hides_root)
		text_add(&links, "%s ", to_root[index]);
	if (index < ROUTERS)
		text_add(&links, "3:10.200.%u.0/255.255.255.0=1", index);
	else
		text_add(&links, "9.9.9.9");

	struct test_lsa lsa = index < ROUTERS ? make_router_lsa(ID_OF(index), ++node->sequence, 0,
								text_of(&links))
					      : make_network_lsa(ID_OF(index), "9.9.9.9",
								 ++node->sequence, text_of(&links));

	peer_update(world->feeder, with_age(lsa, node->is_flushed ? MAX_AGE : 1));
	text_free(&links);
}

static void build(struct world *world)
{
	world->script = script_begin(ROUTER(1, 0,
					    WIRE(1, 1, PATIENT) WIRE(2, 1, PATIENT)
						    LINK(3, 1, PATIENT "priority = 0; cost = 9;"),
					    "ospf = { min_ls_arrival_ms = 0; };"));
	for (uint32_t i = 0; i < PLAYED; i++) {
		world->feeder =
			peer_add(world->script, i, ID_OF(i), ADDRESS_TEXT(IPV4(10, 0, i + 1, 2)));
		world->feeder->hello.dr = i == 2 ? world->feeder->address : 0;
		peer_connect(world->feeder);
	}
	peer_update(world->feeder, make_network_lsa("10.0.3.2", ID_OF(2), 1, "10.200.2.1 1.1.1.1"));
	for (uint32_t i = 0; i < 2 * NODES; i++) {
		uint32_t a = i % NODES, b = random_below(&world->seed, ROUTERS);

		if (a == b || world->nodes[a].link_count == MOST_LINKS ||
		    world->nodes[b].link_count == MOST_LINKS)
			continue;
		add_link(world, a, b);
		add_link(world, b, a);
	}
	for (uint32_t i = 0; i < NODES; i++)
		send_lsa(world, i);
}

static void change_something(struct world *world)
{
	uint32_t kind = random_below(&world->seed, 20);
	uint32_t index = random_below(&world->seed, kind < 2 ? PLAYED : NODES);
	struct node *node = &world->nodes[index];
	uint32_t link = random_below(&world->seed, GREATER(node->link_count, 1));

	if (kind == 0)
		node->hides_root ^= true;
	else if (kind == 2 || node->is_flushed)
		node->is_flushed ^= true;
	else if (kind < 10)
		node->links[link].is_listed ^= true;
	else
		node->links[link].cost = some_cost(world);
	send_lsa(world, index);
}

static struct text all_routes(const struct world *world)
{
	struct text routes = { 0 };

	for (uint32_t i = 0; i < NODES; i++)
		text_add(&routes, "%u: %s\n", i,
			 route_text(world->script->router,
				    PREFIX_TEXT(prefix_of(IPV4(10, 200, i, 0), 24))));
	return routes;
}

static void change_and_compare(uint64_t seed)
{
	struct world *world = memory_zeroed(1, sizeof(*world));
	uint32_t repairs = 0, calculations = 0, ties = 0;

	world->seed = seed;
	build(world);

	struct ospf *ospf = world->script->router->ospf;

	for (int round = 0; round < 40; round++) {
		for (uint32_t steps = 1 + random_below(&world->seed, 4); steps > 0; steps--) {
			for (uint32_t batch = 1 + random_below(&world->seed, 3); batch > 0; batch--)
				change_something(world);
			script_settle(world->script, 1500);
			calculations++;
			repairs += !ospf->areas.items[0]->routing->ran_in_full;
		}

		struct text repaired = all_routes(world);

		routing_recalculate(ospf->routing);
		script_wait(world->script, 0);
		CHECK(ospf->areas.items[0]->routing->ran_in_full);

		struct text full = all_routes(world);

		CHECK_TEXT(text_of(&repaired), text_of(&full));
		ties += strstr(text_of(&full), ".2 10.0.") != NULL;
		text_free(&repaired);
		text_free(&full);
	}
	CHECK(repairs > calculations / 2);
	CHECK(ties > 0);
	script_end(world->script);
	free(world);
}

TEST(incremental_spf_equals_a_full_calculation)
{
	test_each_seed(12, change_and_compare);
}
