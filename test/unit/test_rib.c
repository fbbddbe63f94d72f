/* The RIB over a forwarder that is a plain list, and that holds it to rib/forwarder.h. */
#include "base/random.h"
#include "rib/configured.h"
#include "support/check.h"

#define LINKS 3
#define HOP(link) ((struct next_hop){ link, IPV4(10, 0, link, 2) })
#define NOWHERE (-1)

struct listed_group {
	bool exists;
	uint32_t set, routes;
};

struct stand {
	struct rib rib;
	struct interface_table interfaces;
	struct timers timers;

	struct map routes; /* their groups, by prefix */
	VEC(struct listed_group) groups;
	uint32_t room, route_calls, waits;
	struct log_listener usual;
};

static void set_group(void *context, uint32_t group, enum rib_kind kind, uint32_t set)
{
	struct stand *stand = context;

	(void)kind;
	vec_cover(&stand->groups, group);
	stand->groups.items[group].exists = true;
	stand->groups.items[group].set = set;
}

static void release_group(void *context, uint32_t group)
{
	struct listed_group *listed = &((struct stand *)context)->groups.items[group];

	CHECK(listed->exists);
	CHECK_EQUAL(listed->routes, 0);
	listed->exists = false;
}

static void remove_route(void *context, struct prefix prefix)
{
	struct stand *stand = context;
	const uint32_t group = map_get(&stand->routes, prefix_key(prefix));

	stand->route_calls++;
	if (group != 0)
		stand->groups.items[group].routes--;
	map_remove(&stand->routes, prefix_key(prefix));
}

static const char *set_route(void *context, struct prefix prefix, uint32_t group)
{
	struct stand *stand = context;

	CHECK(stand->groups.items[group].exists);
	remove_route(stand, prefix);
	if (stand->routes.count >= stand->room)
		return "make room";
	stand->groups.items[group].routes++;
	map_put(&stand->routes, prefix_key(prefix), group);
	return NULL;
}

static void count_waiting(void *context)
{
	((struct stand *)context)->waits++;
}

static void ignore_line(void *context, enum log_level level, const char *line)
{
	(void)context, (void)level, (void)line;
}

/* Each learned source has group N + 1 out of link N. */
static struct stand *begin(uint32_t limit)
{
	struct stand *stand = memory_zeroed(1, sizeof(*stand));
	const struct rib_forwarder forwarder = { stand,	    set_group,	  release_group,
						 set_route, remove_route, count_waiting };

	stand->room = UINT32_MAX;
	stand->usual = log_listen((struct log_listener){ ignore_line, NULL, true });
	rib_init(&stand->rib, &forwarder, &stand->interfaces, &stand->timers, limit);
	for (uint32_t link = 0; link < LINKS; link++) {
		interfaces_add(&stand->interfaces, link,
			       (struct prefix){ IPV4(10, 0, link, 1), 24 }, false);
		stand->interfaces.at[link].is_up = true;
		rib_set_group(&stand->rib, RIB_OSPF, link + 1, &HOP(link), 1);
		rib_set_group(&stand->rib, RIB_RESTORED, link + 1, &HOP(link), 1);
	}
	return stand;
}

static void end(struct stand *stand)
{
	log_listen(stand->usual);
	rib_free(&stand->rib);
	timers_free(&stand->timers);
	map_free(&stand->routes);
	vec_free(&stand->groups);
	free(stand);
}

static void pass_time(struct stand *stand, uint64_t milliseconds)
{
	const uint64_t until = stand->timers.now + milliseconds;

	while (timers_next_deadline(&stand->timers) <= until)
		timers_run(&stand->timers, timers_next_deadline(&stand->timers));
	stand->timers.now = until;
}

/* Where the forwarder sends a prefix. */
static int link_for(const struct stand *stand, struct prefix prefix)
{
	const uint32_t group = map_get(&stand->routes, prefix_key(prefix));

	if (group == 0)
		return NOWHERE;
	return (int)hops_of(&stand->rib.sets, stand->groups.items[group].set)->hops[0].interface;
}

TEST(the_lowest_preference_wins_and_the_next_takes_over)
{
	struct stand *stand = begin(10);
	struct rib *rib = &stand->rib;
	const struct prefix prefix = net("10.0.0.0/24");

	rib_set_route(rib, RIB_RESTORED, prefix, 2);
	rib_set_route(rib, RIB_OSPF, prefix, 3);
	CHECK_EQUAL(link_for(stand, prefix), 2);
	CHECK(rib_add_interface(rib, 0));
	rib_set_static(rib, prefix, &HOP(1));
	CHECK_EQUAL(link_for(stand, prefix), 0);
	stand->interfaces.at[0].is_up = false;
	rib_note_link(rib, 0);
	CHECK_EQUAL(link_for(stand, prefix), 1);
	rib_remove_static(rib, prefix);
	CHECK_EQUAL(link_for(stand, prefix), 2);
	rib_set_route(rib, RIB_OSPF, prefix, 0);
	CHECK_EQUAL(link_for(stand, prefix), 1);
	rib_set_route(rib, RIB_RESTORED, prefix, 0);
	rib_remove_interface(rib, 0);
	CHECK_EQUAL(stand->routes.count, 0);
	end(stand);
}

TEST(a_reroute_touches_no_prefix_and_a_route_stays_small)
{
	const uint32_t count = 50000;
	struct stand *stand = begin(count);
	const struct route_table *table = &stand->rib.routes;

	for (uint32_t i = 0; i < count; i++)
		rib_set_route(&stand->rib, RIB_OSPF, prefix_of(IPV4(20, 0, 0, 0) + 16 * i, 28), 1);
	CHECK_AT_MOST((table->records.end * sizeof(struct rib_route) +
		       table->buckets.capacity * sizeof(uint32_t)) /
			      count,
		      24);
	rib_set_group(&stand->rib, RIB_OSPF, 1, &HOP(2), 1);
	CHECK_EQUAL(stand->route_calls, count);
	CHECK_EQUAL(link_for(stand, net("20.0.0.16/28")), 2);
	for (uint32_t i = 0; i < count; i++)
		rib_set_route(&stand->rib, RIB_OSPF, prefix_of(IPV4(20, 0, 0, 0) + 16 * i, 28), 0);
	CHECK_EQUAL(stand->routes.count, 0);
	CHECK_EQUAL(table->records.count, 0);
	end(stand);
}

TEST(a_route_that_is_refused_later_waits_and_is_given_again)
{
	struct stand *stand = begin(10);
	struct rib *rib = &stand->rib;
	const struct prefix prefix = net("20.0.0.0/8");

	rib_set_route(rib, RIB_OSPF, prefix, 1);

	const uint32_t former = rib_best(rib, prefix)->group;

	rib_set_route(rib, RIB_OSPF, prefix, 2);
	rib_refuse(rib, prefix, former, "stale news");
	rib_refuse(rib, net("30.0.0.0/8"), former, "no such route");
	CHECK_EQUAL(rib->waiting.count, 0);
	stand->room = 0;
	rib_refuse(rib, prefix, rib_best(rib, prefix)->group, "make room");
	CHECK_EQUAL(link_for(stand, prefix), NOWHERE);
	CHECK_EQUAL(rib_route_count(rib), 0);
	pass_time(stand, SECONDS(3));
	CHECK(rib_is_waiting(rib, prefix));
	CHECK_EQUAL(stand->waits, 1);
	stand->room = 1;
	pass_time(stand, SECONDS(1));
	CHECK_EQUAL(link_for(stand, prefix), 1);
	CHECK_EQUAL(rib_route_count(rib), 1);
	end(stand);
}

#define PREFIXES 200

/* By prefix and source: the link plus one, or 0. */
typedef uint32_t offers_t[PREFIXES][RIB_SOURCES];

static struct prefix nth_prefix(uint32_t i)
{
	return prefix_of(IPV4(20, i / 8, 0, 0), 16 + i % 8);
}

static void change_at_random(struct stand *stand, offers_t offers, uint64_t *random)
{
	const uint32_t i = random_below(random, PREFIXES);
	const uint32_t offer = random_below(random, 2) * (1 + random_below(random, LINKS));
	const enum rib_source source = RIB_STATIC + random_below(random, 3);
	const struct rib_route *best = rib_best(&stand->rib, nth_prefix(i));

	if (best != NULL && random_below(random, 8) == 0)
		rib_refuse(&stand->rib, nth_prefix(i), best->group, "make room");
	offers[i][source] = offer;
	if (source != RIB_STATIC)
		rib_set_route(&stand->rib, source, nth_prefix(i), offer);
	else if (offer != 0)
		rib_set_static(&stand->rib, nth_prefix(i), &HOP(offer - 1));
	else
		rib_remove_static(&stand->rib, nth_prefix(i));
}

/* Returns how many prefixes have a route. */
static uint32_t check_choices(const struct stand *stand, offers_t offers)
{
	uint32_t count = 0;

	for (uint32_t i = 0; i < PREFIXES; i++) {
		uint32_t offer = 0;

		for (int source = RIB_STATIC; source < RIB_SOURCES && offer == 0; source++)
			offer = offers[i][source];
		count += offer != 0;
		CHECK_EQUAL(link_for(stand, nth_prefix(i)),
			    rib_is_waiting(&stand->rib, nth_prefix(i)) ? NOWHERE : (int)offer - 1);
	}
	CHECK_EQUAL(stand->routes.count + stand->rib.waiting.count, count);
	return count;
}

static void run_changes(uint64_t seed)
{
	struct stand *stand = begin(0);
	uint64_t random = hash_mix(seed);
	offers_t offers = { { 0 } };

	for (int round = 0; round < 20; round++) {
		stand->room = random_below(&random, PREFIXES);
		rib_set_limit(&stand->rib, random_below(&random, PREFIXES / 2));
		for (int step = 0; step < 300; step++) {
			change_at_random(stand, offers, &random);
			pass_time(stand, random_below(&random, 20));
		}
		check_choices(stand, offers);
		stand->room = PREFIXES;
		rib_set_limit(&stand->rib, PREFIXES);
		pass_time(stand, SECONDS(1));
		CHECK_EQUAL(stand->rib.waiting.count, 0);
		CHECK_EQUAL(rib_route_count(&stand->rib), check_choices(stand, offers));
	}
	end(stand);
}

TEST(random_changes_under_limits_and_refusals_end_in_the_right_routes)
{
	test_each_seed(4, run_changes);
}
