/* What packets do during a change, by our rules and by the letter of the RFCs. */
#include <math.h>

#include "ospf/state/departures.h"
#include "sim/scenes.h"

static struct flow_harm play(scene *run, uint64_t seed, uint32_t to_the_letter, uint64_t *packets)
{
	struct sim *sim = sim_create(seed);

	sim->to_the_letter = to_the_letter;

	const struct flow_harm harm = run(sim, hash_mix(seed + 1000));

	*packets += sim->packets_sent;
	sim_destroy(sim);
	return harm;
}

/* Many trials share the random networks, which take most of the time. */
static struct flow_harm play_ours(scene *run, uint64_t seed, uint64_t *packets)
{
	static struct {
		struct flow_harm harm;
		uint64_t packets;
	} known[256];

	if (run != scene_of_mishaps || seed >= COUNT_OF(known))
		return play(run, seed, 0, packets);
	if (known[seed].packets == 0)
		known[seed].harm = play(run, seed, 0, &known[seed].packets);
	*packets += known[seed].packets;
	return known[seed].harm;
}

#define TRIAL(departure, scene, seeds) \
	{ #departure ", " #scene, DEPART_##departure, scene_of_##scene, seeds }

static const struct trial {
	const char *name;
	enum departure departure;
	scene *run;
	uint32_t seeds; /* 0: as many as SPATE_NETWORKS says */
} trials[] = {
	TRIAL(PROMPT_HELLO, mishaps, 0),
	TRIAL(EMPTY_ANSWER, mishaps, 0),
	TRIAL(KEEP_INITIAL_DD, mishaps, 0),
	TRIAL(REPEAT_INITIAL_DD, mishaps, 0),
	TRIAL(FULL_REQUESTS, mishaps, 0),
	TRIAL(LINGERING_FLUSH, mishaps, 0),
	TRIAL(REQUESTED_ARRIVAL, mishaps, 0),
	TRIAL(PROMPT_RETURN, mishaps, 0),
	TRIAL(EXPLICIT_ACK, mishaps, 0),
	TRIAL(CURRENT_LINKS, mishaps, 0),
	TRIAL(VIRTUAL_NEXT_HOPS, mishaps, 0),
	TRIAL(LAST_RESORT_DEFAULT, mishaps, 0),
	TRIAL(PROMPT_HELLO, a_silent_dr, 20),
	TRIAL(PROMPT_HELLO, a_crashed_dr, 20),
	TRIAL(PROMPT_HELLO, a_replaced_neighbor, 20),
	TRIAL(NEW_ROUTER_ID, a_replaced_neighbor, 20),
	TRIAL(ONE_PEER, a_second_peer, 1),
	TRIAL(ONE_PEER_ADDRESS, a_second_subnet, 10),
	TRIAL(WINDOW, a_flood, 2),
	TRIAL(DOWN_ADDRESS, a_standby_router, 10),
	TRIAL(LAST_RESORT_DEFAULT, a_cut_off_nssa_border, 10),
	TRIAL(EARLY_RESTART_END, a_fall_during_a_restart, 10),
};

/* Any change of timing gives a random network another history, so its runs also differ by chance.
 */
struct comparison {
	double ours, letter;
	double squared_differences;
};

static void compare(struct comparison *comparison, uint64_t ours_ms, uint64_t letter_ms)
{
	const double ours = (double)ours_ms / 1000, letter = (double)letter_ms / 1000;

	comparison->ours += ours;
	comparison->letter += letter;
	comparison->squared_differences += (ours - letter) * (ours - letter);
}

static double standard_error(struct comparison comparison)
{
	return sqrt(comparison.squared_differences);
}

static void check_no_worse(const char *what, struct comparison comparison, bool allows_chance)
{
	if (comparison.ours >
	    comparison.letter + (allows_chance ? 2 * standard_error(comparison) : 0))
		FAIL("flows are %s for %.3f s, and by the letter for %.3f s", what, comparison.ours,
		     comparison.letter);
}

static void hold_trial(const struct trial *trial, uint32_t seeds, bool prints)
{
	struct comparison lost = { 0 }, looped = { 0 };
	const bool is_random = trial->run == scene_of_mishaps;
	uint64_t our_packets = 0, letters_packets = 0;

	test_context("%s", trial->name);
	for (uint64_t seed = 1; seed <= seeds; seed++) {
		const struct flow_harm ours = play_ours(trial->run, seed, &our_packets);
		const struct flow_harm letter =
			play(trial->run, seed, 1U << trial->departure, &letters_packets);

		compare(&lost, ours.lost_ms, letter.lost_ms);
		compare(&looped, ours.looped_ms, letter.looped_ms);
	}
	if (prints)
		printf("%-52s lost %9.1f : %9.1f +- %6.1f   looped %7.1f : %7.1f +- %6.1f\n",
		       trial->name, lost.ours, lost.letter, standard_error(lost), looped.ours,
		       looped.letter, standard_error(looped));
	/* Else the scene has not met the departure. */
	CHECK(our_packets != letters_packets || lost.squared_differences > 0);
	check_no_worse("lost", lost, is_random);
	check_no_worse("in loops", looped, is_random);
}

TEST(no_departure_loses_or_loops_more_than_the_letter)
{
	const char *wish = getenv("SPATE_NETWORKS");
	const uint32_t networks = wish != NULL ? (uint32_t)strtoul(wish, NULL, 10) : 12;
	uint32_t tried = 0;

	for (const struct trial *trial = trials; trial < trials + COUNT_OF(trials); trial++) {
		hold_trial(trial, trial->seeds != 0 ? trial->seeds : networks, wish != NULL);
		tried |= 1U << trial->departure;
	}
	CHECK_EQUAL(tried, (1U << DEPARTURE_COUNT) - 1);
}

static uint64_t longest_loss(scene *run)
{
	uint64_t longest = 0, packets = 0;

	for (uint64_t seed = 1; seed <= 20; seed++) {
		const uint64_t loss = play(run, seed, 0, &packets).longest_ms;

		longest = GREATER(longest, loss);
	}
	return longest;
}

TEST(a_deposed_translator_still_serves_when_its_successor_stops)
{
	CHECK_EQUAL(longest_loss(scene_of_a_deposed_translator), 0);
}

TEST(a_backup_that_takes_over_keeps_its_adjacencies)
{
	CHECK_AT_MOST(longest_loss(scene_of_a_silent_dr), 999);
}

TEST(a_cost_is_not_used_before_it_is_advertised)
{
	CHECK_AT_MOST(longest_loss(scene_of_rising_costs), 100);
}

TEST(border_routers_that_lose_each_other_both_keep_sending_a_default)
{
	CHECK_EQUAL(longest_loss(scene_of_parted_border_routers), 0);
}

TEST(an_nssa_border_router_without_the_backbone_forwards_by_the_other)
{
	CHECK_AT_MOST(longest_loss(scene_of_a_cut_off_nssa_border), 100);
}

TEST(a_replaced_dr_hides_nothing_behind_its_lan)
{
	CHECK_EQUAL(longest_loss(scene_of_a_replaced_dr), 0);
}

TEST(a_second_speaker_on_a_point_to_point_link_loses_nothing)
{
	CHECK_EQUAL(longest_loss(scene_of_a_second_peer), 0);
	CHECK_EQUAL(longest_loss(scene_of_a_second_subnet), 0);
}

TEST(a_link_that_falls_during_a_restart_ends_it_at_once)
{
	CHECK_AT_MOST(longest_loss(scene_of_a_fall_during_a_restart), 200);
}
