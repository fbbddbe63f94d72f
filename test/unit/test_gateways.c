/* Routes that name gateways: several for a prefix, floating ones, and recursion. */
#include "base/random.h"
#include "support/check.h"
#include "unit/rib_stand.h"
#include "unit/statics.h"

#define FAR(address) ((struct next_hop){ ANY_INTERFACE, ip(address) })

static uint32_t add_group(struct stand *stand, struct prefix prefix, struct next_hop gateway)
{
	const struct rib_gateways gateways = { RIB_NEXT_HOPS, &gateway, 1 };

	return rib_add_gateways(
		&stand->rib,
		(struct rib_group_params){ .source = RIB_KERNEL,
					   .least_length = rib_least_length(&gateways, prefix) },
		&gateways);
}

static uint32_t add_route(struct stand *stand, const char *prefix, struct next_hop gateway)
{
	return rib_add_candidate(&stand->rib, net(prefix), add_group(stand, net(prefix), gateway),
				 200);
}

static enum rib_reach reach_of(struct stand *stand, uint32_t index)
{
	pass_time(stand, 0);
	return rib_reach_of(&stand->rib, rib_at(&stand->rib, index));
}

static void set_link(struct stand *stand, uint32_t link, bool is_up)
{
	stand->interfaces.at[link].is_up = is_up;
	rib_note_link(&stand->rib, link);
}

static struct prefix nth_host(uint32_t i)
{
	return prefix_of(IPV4(20, 0, 0, 0) + i, 32);
}

TEST(a_floating_route_yields_to_ospf_and_gateways_follow_their_links)
{
	struct stand *stand = stand_begin(10);
	struct rib *rib = &stand->rib;
	const struct prefix prefix = net("20.0.0.0/8");
	const struct next_hop both[] = { HOP(0), HOP(1) };
	const struct rib_static routes[] = { { 1, { RIB_NEXT_HOPS, both, 2 } },
					     { 250, { RIB_BLACKHOLE, NULL, 0 } } };

	rib_set_statics(rib, prefix, routes, 2);
	rib_set_route(rib, RIB_OSPF, prefix, 3);
	CHECK_EQUAL(rib_hops(rib, rib_best(rib, prefix))->count, 2);
	set_link(stand, 0, false);
	CHECK_EQUAL(link_for(stand, prefix), 1);
	set_link(stand, 1, false);
	CHECK_EQUAL(link_for(stand, prefix), 2);
	rib_set_route(rib, RIB_OSPF, prefix, 0);
	CHECK_EQUAL(rib_group_of(rib, rib_best(rib, prefix))->kind, RIB_BLACKHOLE);
	rib_set_route_with(rib, RIB_OSPF, prefix, 3, 251);
	CHECK_EQUAL(rib_best(rib, prefix)->source, RIB_STATIC);
	rib_set_statics(rib, prefix, routes, 1);
	CHECK_EQUAL(link_for(stand, prefix), 2);
	set_link(stand, 0, true);
	CHECK_EQUAL(link_for(stand, prefix), 0);
	stand_end(stand);
}

TEST(routes_through_one_gateway_move_together_and_leave_with_it)
{
	const uint32_t count = 50000;
	struct stand *stand = stand_begin(count + 10);
	struct rib *rib = &stand->rib;
	const uint32_t group = add_group(stand, nth_host(0), FAR("9.9.9.9"));

	rib_set_route(rib, RIB_OSPF, net("9.9.9.9/32"), 1);
	for (uint32_t i = 0; i < count; i++)
		rib_add_candidate(rib, nth_host(i), group, 200);
	pass_time(stand, 0);
	CHECK_EQUAL(link_for(stand, nth_host(count - 1)), 0);
	stand->route_calls = 0;
	rib_set_group(rib, RIB_OSPF, 1, &HOP(1), 1);
	timers_run(&stand->timers, stand->timers.now);
	CHECK(rib_is_settled(rib));
	CHECK_EQUAL(link_for(stand, nth_host(count - 1)), 1);
	rib_set_route(rib, RIB_OSPF, net("9.9.0.0/16"), 3);
	rib_set_route(rib, RIB_OSPF, net("9.9.9.9/32"), 0);
	pass_time(stand, 0);
	CHECK_EQUAL(link_for(stand, nth_host(count - 1)), 2);
	CHECK_EQUAL(stand->route_calls, 2);
	rib_set_route(rib, RIB_OSPF, net("9.9.0.0/16"), 0);
	timers_run(&stand->timers, stand->timers.now);
	CHECK_AT_MOST(count - stand->routes.count, 1000);
	pass_time(stand, 0);
	CHECK_EQUAL(stand->routes.count, 0);
	stand_end(stand);
}

TEST(a_gateway_on_a_subnet_is_the_next_hop_and_our_own_address_is_none)
{
	struct stand *stand = stand_begin(10);

	CHECK(rib_add_interface(&stand->rib, 1));

	const uint32_t near = add_route(stand, "20.0.0.0/8", FAR("10.0.1.77"));
	const uint32_t on_link =
		add_route(stand, "21.0.0.0/8", (struct next_hop){ ANY_LINK, ip("10.0.1.78") });

	CHECK_EQUAL(rib_hops(&stand->rib, rib_at(&stand->rib, near))->hops[0].via, ip("10.0.1.77"));
	CHECK_EQUAL(link_for(stand, net("21.0.0.0/8")), 1);
	CHECK_EQUAL(reach_of(stand, add_route(stand, "22.0.0.0/8", FAR("10.0.1.1"))),
		    REACH_UNRESOLVED);
	CHECK_EQUAL(reach_of(stand, add_route(stand, "23.0.0.0/8", FAR("10.0.1.255"))),
		    REACH_UNRESOLVED);
	rib_set_route(&stand->rib, RIB_OSPF, net("10.0.0.0/8"), 3);
	set_link(stand, 1, false);
	CHECK_EQUAL(reach_of(stand, on_link), REACH_UNRESOLVED);
	CHECK_EQUAL(link_for(stand, net("20.0.0.0/8")), 2);
	stand_end(stand);
}

TEST(a_circle_is_unused_and_spares_the_other_routes_through_its_gateway)
{
	struct stand *stand = stand_begin(20);
	struct rib *rib = &stand->rib;

	rib_set_route(rib, RIB_OSPF, net("0.0.0.0/0"), 1);

	const uint32_t own = add_route(stand, "9.9.9.0/24", FAR("9.9.9.9"));
	const uint32_t other = add_route(stand, "20.0.0.0/8", FAR("9.9.9.9"));
	const uint32_t first = add_route(stand, "1.0.0.0/8", FAR("2.0.0.1"));
	const uint32_t second = add_route(stand, "2.0.0.0/8", FAR("1.0.0.1"));

	CHECK_EQUAL(reach_of(stand, own), REACH_CIRCULAR);
	CHECK_EQUAL(reach_of(stand, other), REACH_RESOLVED);
	CHECK_EQUAL(reach_of(stand, first), REACH_CIRCULAR);
	CHECK_EQUAL(reach_of(stand, second), REACH_CIRCULAR);
	CHECK_EQUAL(stand->routes.count, 2);
	rib_set_route(rib, RIB_OSPF, net("9.9.9.9/32"), 2);
	rib_set_route(rib, RIB_OSPF, net("1.0.0.1/32"), 3);
	pass_time(stand, 0);
	CHECK_EQUAL(link_for(stand, net("9.9.9.0/24")), 1);
	CHECK_EQUAL(link_for(stand, net("1.0.0.0/8")), 2);
	CHECK_EQUAL(link_for(stand, net("2.0.0.0/8")), 2);
	stand_end(stand);
}

TEST(a_chain_of_gateways_has_a_limit)
{
	struct stand *stand = stand_begin(5000);

	for (uint32_t i = 3000; i > 0; i--)
		rib_add_candidate(
			&stand->rib, nth_host(i),
			add_group(stand, nth_host(i),
				  (struct next_hop){ ANY_INTERFACE, nth_host(i - 1).address }),
			200);
	rib_set_route(&stand->rib, RIB_OSPF, nth_host(0), 2);
	pass_time(stand, 0);
	CHECK_EQUAL(link_for(stand, nth_host(MAX_RECURSION)), 1);
	CHECK_EQUAL(stand->routes.count, MAX_RECURSION + 1);
	stand_end(stand);
}

TEST(a_gateway_with_a_host_route_that_drops_makes_blackholes)
{
	struct stand *stand = stand_begin(10);
	const uint32_t index = add_route(stand, "20.0.0.0/8", FAR("192.0.2.1"));

	rib_set_static(&stand->rib, net("192.0.2.0/24"), NULL);
	CHECK_EQUAL(reach_of(stand, index), REACH_UNRESOLVED);
	rib_set_static(&stand->rib, net("192.0.2.1/32"), NULL);
	CHECK_EQUAL(reach_of(stand, index), REACH_RESOLVED);
	CHECK_EQUAL(stand->groups.items[rib_at(&stand->rib, index)->group].kind, RIB_BLACKHOLE);
	rib_set_static(&stand->rib, net("192.0.2.1/32"), &HOP(1));
	pass_time(stand, 0);
	CHECK_EQUAL(stand->groups.items[rib_at(&stand->rib, index)->group].kind, RIB_NEXT_HOPS);
	CHECK_EQUAL(link_for(stand, net("20.0.0.0/8")), 1);
	stand_end(stand);
}

TEST(a_foreign_route_is_preferred_but_never_forwards)
{
	struct stand *stand = stand_begin(10);
	const uint32_t index =
		add_route(stand, "20.0.0.0/8", (struct next_hop){ FOREIGN_INTERFACE, 0 });

	CHECK(rib_preferred(&stand->rib, net("20.0.0.0/8")) == rib_at(&stand->rib, index));
	CHECK_EQUAL(reach_of(stand, add_route(stand, "21.0.0.0/8", FAR("20.0.0.1"))),
		    REACH_UNRESOLVED);
	CHECK_EQUAL(stand->routes.count, 0);
	stand_end(stand);
}

TEST(a_discard_route_of_the_last_preference_yields_to_any_other)
{
	struct stand *stand = stand_begin(10);
	const struct prefix prefix = net("20.0.0.0/8");

	rib_set_group(&stand->rib, RIB_OSPF, 9, NULL, 0);
	rib_set_route_with(&stand->rib, RIB_OSPF, prefix, 9, UINT8_MAX);
	rib_add_candidate(&stand->rib, prefix, add_group(stand, prefix, HOP(1)), UINT8_MAX);
	CHECK_EQUAL(rib_best(&stand->rib, prefix)->source, RIB_KERNEL);
	stand_end(stand);
}

TEST(a_full_table_of_kernel_routes_makes_room_for_ospf)
{
	struct stand *stand = stand_begin(100);
	struct rib *rib = &stand->rib;
	const uint32_t group = add_group(stand, nth_host(0), HOP(0));

	for (uint32_t i = 0; i < 5000; i++)
		rib_add_candidate(rib, nth_host(i), group, 200);
	rib_set_route(rib, RIB_OSPF, net("9.9.9.9/32"), 2);
	CHECK_EQUAL(link_for(stand, net("9.9.9.9/32")), 1);
	CHECK_EQUAL(stand->routes.count, 100);
	rib_set_route(rib, RIB_OSPF, net("9.9.9.9/32"), 0);
	pass_time(stand, 0);
	CHECK_EQUAL(stand->routes.count, 100);
	CHECK_EQUAL(rib->waiting.count, 4900);
	CHECK(timers_next_deadline(&stand->timers) == NEVER);
	stand_end(stand);
}

/* Host N may have OSPF's route, and a kernel route through another host. */
#define HOSTS 7
#define NONE UINT32_MAX

struct host {
	uint32_t ospf_link, through, preference, index;
};

/* A walk that comes back to a host has found a circle. Returns whether it has. */
static bool walk_from(const struct host *hosts, uint32_t at, uint32_t visited, int *link)
{
	const struct host *host = &hosts[at];

	*link = NOWHERE;
	if (host->through != NONE && (host->ospf_link == NONE || host->preference < 110)) {
		if (visited >> at & 1)
			return true;
		if (walk_from(hosts, host->through, visited | 1U << at, link))
			return true;
	}
	if (*link == NOWHERE && host->ospf_link != NONE)
		*link = (int)host->ospf_link;
	return false;
}

static bool is_on_circle(const struct host *hosts, uint32_t first)
{
	uint32_t at = first;

	for (int step = 0; step < HOSTS; step++) {
		if (hosts[at].through == NONE ||
		    (hosts[at].ospf_link != NONE && hosts[at].preference > 110))
			return false;
		if ((at = hosts[at].through) == first)
			return true;
	}
	return false;
}

static void check_hosts(const struct stand *stand, const struct host *hosts)
{
	struct host opened[HOSTS];
	int link;

	for (uint32_t i = 0; i < HOSTS; i++) {
		opened[i] = hosts[i];
		if (is_on_circle(hosts, i))
			opened[i].through = NONE;
	}
	for (uint32_t i = 0; i < HOSTS; i++) {
		CHECK(!walk_from(opened, i, 0, &link));
		CHECK_EQUAL(link_for(stand, nth_host(i)), link);
	}
}

static void change_host(struct stand *stand, struct host *hosts, uint64_t *random)
{
	const uint32_t i = random_below(random, HOSTS);
	struct host *host = &hosts[i];

	if (random_below(random, 2) == 0) {
		host->ospf_link = random_below(random, 2) ? random_below(random, LINKS) : NONE;
		rib_set_route(&stand->rib, RIB_OSPF, nth_host(i), host->ospf_link + 1);
		return;
	}
	if (host->through != NONE) {
		const uint32_t group = rib_at(&stand->rib, host->index)->group;

		rib_remove_candidate(&stand->rib, host->index);
		rib_remove_gateways(&stand->rib, group);
	}
	host->through = random_below(random, 5) > 0 ? random_below(random, HOSTS) : NONE;
	host->preference = random_below(random, 2) ? 20 : 200;
	if (host->through != NONE)
		host->index = rib_add_candidate(
			&stand->rib, nth_host(i),
			add_group(stand, nth_host(i),
				  (struct next_hop){ ANY_INTERFACE,
						     nth_host(host->through).address }),
			host->preference);
}

static void run_changes(uint64_t seed)
{
	struct stand *stand = stand_begin(HOSTS);
	uint64_t random = hash_mix(seed);
	struct host hosts[HOSTS];

	for (uint32_t i = 0; i < HOSTS; i++)
		hosts[i] = (struct host){ NONE, NONE, 0, 0 };
	for (int step = 0; step < 3000; step++) {
		for (uint32_t left = 1 + random_below(&random, 3); left > 0; left--)
			change_host(stand, hosts, &random);
		pass_time(stand, 0);
		check_hosts(stand, hosts);
	}
	stand_end(stand);
}

TEST(random_chains_and_circles_resolve_as_a_plain_walk_does)
{
	test_each_seed(4, run_changes);
}
