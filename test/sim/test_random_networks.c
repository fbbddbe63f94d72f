/* Whole networks under loss, delay, duplication, reordering, cuts and restarts. */
#include "base/random.h"
#include "ospf/origination/originate.h"
#include "sim/inspect.h"
#include "sim/random_network.h"
#include "sim/reference.h"

static const struct sim_faults rough = { .loss_percent = 10,
					 .duplicate_percent = 5,
					 .jitter_ms = 60 };

static bool is_quiet(const struct sim *sim)
{
	vec_each(router, &sim->routers) {
		uint32_t cursor = 0;
		const struct lsa *lsa;

		while ((*router)->ospf != NULL &&
		       (lsa = lsdb_next(&(*router)->ospf->lsdb, &cursor)) != NULL)
			if (lsa_held_ms(lsa, sim_now(sim)) < 1000 || lsa_is_flushed(lsa))
				return false;
	}
	return true;
}

/* Long enough for dead intervals, elections and a virtual link, one after another. */
static void settle_and_check(struct sim *sim)
{
	sim->faults = (struct sim_faults){ 0 };
	vec_each(router, &sim->routers) {
		if ((*router)->saved.is_kept && (*router)->ospf == NULL)
			sim_start(*router);
		if ((*router)->ospf != NULL)
			sim_set_drained(*router, false);
	}
	sim_run(sim, SECONDS(300));
	/* A refresh or an expiry may be under way at any moment. */
	for (int tries = 0; tries < 100 && !is_quiet(sim); tries++)
		sim_run(sim, SECONDS(1));
	check_settled(sim);
	check_against_reference(sim);
	vec_each(router, &sim->routers) {
		if ((*router)->ospf == NULL)
			continue;
		CHECK_EQUAL(audit_differences(*router), 0);
		check_explanations(*router);
	}
}

static void suffer(struct sim *sim, uint32_t mishaps)
{
	sim->faults = rough;
	for (; mishaps > 0; mishaps--) {
		random_mishap(sim, &sim->random);
		sim_run(sim, random_below(&sim->random, 2) ? random_below(&sim->random, 300)
							   : random_below(&sim->random, 30000));
	}
}

static void run_with_mishaps(uint64_t seed)
{
	struct sim *sim = sim_create(seed);

	random_network(sim);
	sim->faults = rough;
	sim_start_all(sim);
	sim_run(sim, SECONDS(100));
	settle_and_check(sim);
	for (int round = 0; round < 3; round++) {
		suffer(sim, 1 + random_below(&sim->random, 8));
		settle_and_check(sim);
	}
	sim_destroy(sim);
}

TEST(random_networks_match_the_reference)
{
	test_each_seed(100, run_with_mishaps);
}

static void run_with_reloads(uint64_t seed)
{
	struct sim *sim = sim_create(seed);
	struct blueprint blueprint = random_blueprint(sim);

	random_network_from(sim, blueprint);
	sim_start_all(sim);
	for (int round = 0; round < 3; round++) {
		suffer(sim, random_below(&sim->random, 3));
		blueprint.wiring = random_blueprint(sim).wiring;
		random_network_from(sim, blueprint);
		settle_and_check(sim);
	}
	sim_destroy(sim);
}

TEST(networks_that_are_rewired_by_reloads_match_the_reference)
{
	test_each_seed(40, run_with_reloads);
}

static void check_logs_lack(const struct sim *sim, const char *word)
{
	vec_each(router, &sim->routers)
		if (strstr(text_of(&(*router)->log), word) != NULL)
			FAIL("%s", text_of(&(*router)->log));
}

static void retune(uint64_t seed)
{
	struct sim *sim = sim_create(seed);
	struct blueprint blueprint = random_blueprint(sim);

	random_network_from(sim, blueprint);
	sim_start_all(sim);
	settle_and_check(sim);
	sim->keeps_logs = true;
	random_network_from(sim, blueprint);
	settle_and_check(sim);
	check_logs_lack(sim, "neighbor");
	check_logs_lack(sim, "problem");
	sim_destroy(sim);
}

TEST(new_costs_priorities_and_ranges_reset_no_neighbor)
{
	test_each_seed(20, retune);
}

static void run_with_policies(uint64_t seed)
{
	struct sim *sim = sim_create(seed);
	struct blueprint blueprint = random_blueprint(sim);

	blueprint.has_policy = true;
	random_network_from(sim, blueprint);
	sim_start_all(sim);
	settle_and_check(sim);
	sim->keeps_logs = true;
	random_network_from(sim, blueprint);
	settle_and_check(sim);
	check_logs_lack(sim, "neighbor");
	suffer(sim, 1 + random_below(&sim->random, 5));
	settle_and_check(sim);
	blueprint.has_policy = seed % 3 > 0;
	random_network_from(sim, blueprint);
	settle_and_check(sim);
	sim_destroy(sim);
}

TEST(random_policies_match_the_reference_through_reloads_and_mishaps)
{
	test_each_seed(30, run_with_policies);
}

/* As if it had been originated two thousand million times. */
static void near_the_last_sequence_number(struct sim_router *router)
{
	uint32_t cursor = 0;

	for (struct lsa *lsa; (lsa = lsdb_next(&router->ospf->lsdb, &cursor)) != NULL;) {
		if (!lsa->originated)
			continue;
		lsa->header.sequence = MAX_SEQUENCE - 2;
		originate_refresh(router->ospf, lsa);
	}
	sim_wake(router);
}

static void run_for_hours(uint64_t seed)
{
	struct sim *sim = sim_create(seed);
	uint32_t cursor = 0;

	random_network(sim);
	sim_start_all(sim);
	settle_and_check(sim);

	struct sim_router *wrapper = sim->routers.items[0], *victim = sim->routers.items[1];

	near_the_last_sequence_number(wrapper);
	sim_run(sim, SECONDS(10));
	sim_kill(victim);
	for (int hour = 0; hour < 3; hour++) {
		sim->faults = (struct sim_faults){ .loss_percent = 2,
						   .duplicate_percent = 2,
						   .jitter_ms = 20 };
		sim_run(sim, SECONDS(3300));
		settle_and_check(sim);
	}
	for (const struct lsa *lsa; (lsa = lsdb_next(&wrapper->ospf->lsdb, &cursor)) != NULL;) {
		CHECK(lsa->header.adv_router != victim->config->ospf.router_id);
		CHECK(lsa->header.sequence < 0);
		CHECK(lsa_header_at(lsa, sim_now(sim)).age < LS_REFRESH_TIME);
	}
	sim_destroy(sim);
}

TEST(hours_pass_with_refresh_expiry_and_sequence_wrap)
{
	test_each_seed(6, run_for_hours);
}
