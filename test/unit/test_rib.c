/* The RIB's choice among sources, its limit, and refusals. */
#include "base/random.h"
#include "support/check.h"
#include "unit/rib_stand.h"
#include "unit/statics.h"

TEST(the_lowest_preference_wins_and_the_next_takes_over)
{
	struct stand *stand = stand_begin(10);
	struct rib *rib = &stand->rib;
	const struct prefix prefix = net("10.0.0.0/24");

	rib_set_route_with(rib, RIB_RESTORED, prefix, 2, 111);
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
	stand_end(stand);
}

TEST(a_reroute_touches_no_prefix_and_a_route_stays_small)
{
	const uint32_t count = 50000;
	struct stand *stand = stand_begin(count);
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
	stand_end(stand);
}

TEST(a_route_that_is_refused_waits_and_is_given_again)
{
	struct stand *stand = stand_begin(10);
	struct rib *rib = &stand->rib;
	const struct prefix prefix = net("20.0.0.0/8");

	rib_set_route(rib, RIB_OSPF, prefix, 1);
	stand->room = 0;
	rib_set_route(rib, RIB_OSPF, prefix, 2);
	CHECK_EQUAL(link_for(stand, prefix), NOWHERE);
	CHECK_EQUAL(rib_route_count(rib), 0);
	pass_time(stand, SECONDS(3));
	CHECK(rib_is_waiting(rib, prefix));
	CHECK_EQUAL(stand->waits, 1);
	stand->room = 1;
	pass_time(stand, SECONDS(1));
	CHECK_EQUAL(link_for(stand, prefix), 1);
	CHECK_EQUAL(rib_route_count(rib), 1);
	stand_end(stand);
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

	offers[i][source] = offer;
	if (source != RIB_STATIC)
		rib_set_route_with(&stand->rib, source, nth_prefix(i), offer, 100 + source);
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

		for (int source = RIB_STATIC; source <= RIB_RESTORED && offer == 0; source++)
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
	struct stand *stand = stand_begin(0);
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
	stand_end(stand);
}

TEST(random_changes_under_limits_and_refusals_end_in_the_right_routes)
{
	test_each_seed(4, run_changes);
}
