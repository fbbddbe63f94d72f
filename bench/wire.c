/* The measurements of RFC 4061, on any router. LSAs go in by the first link and out by the second.
 */
#include "base/clock.h"
#include "base/log.h"
#include "bench/tester.h"

/* Longer than MinLSArrival, and than the time for which routers hold SPF back after a change. */
#define QUIET_MS 2500
#define FAR_COST 60000

static struct speaker *feeder(struct tester *tester)
{
	return &tester->sides[0].speaker;
}

static struct speaker *last_speaker(struct tester *tester)
{
	return &tester->sides[tester->side_count - 1].speaker;
}

static bool knows_router(struct tester *tester)
{
	return feeder(tester)->peer_id != 0 && last_speaker(tester)->peer_id != 0;
}

static bool is_full(struct tester *tester)
{
	return feeder(tester)->state == SPEAKER_FULL && last_speaker(tester)->state == SPEAKER_FULL;
}

static bool is_all_requested(struct tester *tester)
{
	return feeder(tester)->state == SPEAKER_FULL &&
	       feeder(tester)->requested.count == feeder(tester)->offered;
}

static bool is_read(struct tester *tester)
{
	return speaker_is_read(feeder(tester));
}

static bool is_acknowledged(struct tester *tester)
{
	return speaker_is_acknowledged(feeder(tester));
}

/* With one link, that the router has read everything. */
static bool is_through(struct tester *tester)
{
	return tester->side_count == 1
		       ? is_read(tester)
		       : last_speaker(tester)->heard.count == tester->emulation.count;
}

static bool build(struct tester *tester, struct topology *topology, uint32_t externals)
{
	struct emulation_plan plan = {
		.topology = topology,
		.externals = externals,
		.entry_costs = { 10, externals > 0 ? 20 : 10 },
		.addresses = { tester->sides[0].link.address, tester->sides[1].link.address },
		/* Above what the router may still hold from an earlier run. */
		.sequence = INITIAL_SEQUENCE + (int32_t)(clock_ms() / 100 % (1U << 30)),
	};
	bool ok = tester_run(tester, "waiting for a Hello", knows_router);

	plan.tested_router_id = feeder(tester)->peer_id;
	emulation_free(&tester->emulation);
	ok = ok && emulation_build(&tester->emulation, &plan);
	vec_free(&topology->arcs);
	/* That may have outlasted a dead interval, and old Hellos may be waiting. */
	tester_idle(tester, 10);
	return ok;
}

static bool build_externals(struct tester *tester)
{
	return build(tester, &(struct topology){ .count = 1 }, tester->report->size);
}

static void join(struct tester *tester, uint32_t sides, uint32_t offered)
{
	for (uint32_t i = 0; i < sides; i++) {
		tester->sides[i].speaker.emulation = &tester->emulation;
		tester->sides[i].speaker.offered = i == 0 ? offered : 0;
		tester->sides[i].speaker.next_hello_at = 0;
	}
}

static bool connect_and_settle(struct tester *tester, uint32_t offered)
{
	/* One after the other, so that every run begins from the same state. */
	join(tester, 1, offered);
	if (!tester_run(tester, "forming adjacencies", is_all_requested))
		return false;
	join(tester, tester->side_count, offered);
	if (!tester_run(tester, "forming adjacencies", is_full))
		return false;
	for (uint32_t side = 0; side < tester->side_count; side++) {
		tester_watch(tester, side, side + 1, side);
		if (!tester_run(tester, "waiting for routes to the neighbours", tester_all_arrived))
			return false;
	}
	tester_idle(tester, QUIET_MS);
	return true;
}

static void add_times(struct tester *tester, const char *wall, const char *cpu, struct usage before,
		      uint64_t end_us)
{
	report_add(tester->report, wall, (double)(end_us - before.wall_us) / 1e6, "s");
	if (tester->options->pids.count > 0)
		report_add(tester->report, cpu,
			   tester_usage(tester).cpu_seconds - before.cpu_seconds, "s");
}

static bool run_exchange(struct tester *tester)
{
	if (!build_externals(tester))
		return false;

	struct usage before = tester_usage(tester);

	join(tester, 1, tester->emulation.count);
	if (!tester_run(tester, "exchanging", is_all_requested))
		return false;
	speaker_mark(feeder(tester));
	if (!tester_run(tester, "exchanging", is_read))
		return false;
	before.wall_us = feeder(tester)->exchange_began_us;
	add_times(tester, "exchange", "exchange CPU", before, clock_us());
	return true;
}

/* Makes the first neighbour's way in so dear that everything turns to the second. */
static bool turn(struct tester *tester, uint32_t first, const char *wall, const char *cpu)
{
	struct usage before;

	if (!tester_run(tester, "waiting for acknowledgements", is_acknowledged))
		return false;
	tester_idle(tester, QUIET_MS);
	emulation_set_cost(&tester->emulation, 0, 0, FAR_COST);
	before = tester_usage(tester);
	speaker_flood(feeder(tester), 0, 1);
	tester_watch(tester, first, tester->emulation.count, 1);
	if (!tester_run(tester, "rerouting", tester_all_arrived))
		return false;
	add_times(tester, wall, cpu, before, tester->probes.done_at_us);
	return true;
}

static bool run_flood(struct tester *tester)
{
	const struct emulation *emulation = &tester->emulation;

	if (!build_externals(tester) || !connect_and_settle(tester, emulation->first_external))
		return false;

	struct usage before = tester_usage(tester);

	speaker_expect_from(last_speaker(tester), emulation->first_external);
	speaker_flood(feeder(tester), emulation->first_external, emulation->count);
	tester_watch(tester, emulation->first_external, emulation->count, 0);
	if (!tester_run(tester, "flooding", is_through))
		return false;
	add_times(tester, "flooded through", "flooded through CPU", before, clock_us());
	if (!tester_run(tester, "waiting for the last prefix to forward", tester_all_arrived))
		return false;
	add_times(tester, "forwarding", "forwarding CPU", before, tester->probes.done_at_us);
	if (tester->side_count > 1 &&
	    !turn(tester, emulation->first_external, "rerouted", "rerouted CPU"))
		return false;
	if (tester->options->pids.count > 0) {
		double resident = tester_usage(tester).resident_bytes;

		report_add(tester->report, "memory growth",
			   (resident - before.resident_bytes) / tester->report->size, "bytes/LSA");
		report_add(tester->report, "resident", resident / 1e6, "MB");
	}
	return true;
}

static bool run_spf(struct tester *tester)
{
	struct topology topology;

	if (!topology_make(&topology, tester->report->subject, tester->report->size,
			   tester->options->seed))
		return false;
	tester->report->size = topology.count;
	if (!build(tester, &topology, 0) || !connect_and_settle(tester, SIDES))
		return false;

	struct usage before = tester_usage(tester);

	speaker_flood(feeder(tester), SIDES, tester->emulation.count);
	tester_watch(tester, SIDES, tester->emulation.count, ANY_SIDE);
	if (!tester_run(tester, "loading", tester_all_arrived))
		return false;
	add_times(tester, "loaded", "loaded CPU", before, tester->probes.done_at_us);
	return turn(tester, SIDES, "turned", "turned CPU");
}

static bool run_ceiling(struct tester *tester)
{
	const struct emulation *emulation = &tester->emulation;
	struct speaker *receiver = last_speaker(tester);

	if (!build_externals(tester))
		return false;
	receiver->wants_all = true;
	join(tester, SIDES, emulation->count);
	if (!tester_run(tester, "exchanging", is_through))
		return false;
	report_add(tester->report, "exchange",
		   (double)(clock_us() - feeder(tester)->exchange_began_us) / 1e6, "s");
	tester_idle(tester, 10);
	speaker_free(receiver);

	uint64_t started = clock_us();

	speaker_flood(feeder(tester), 0, emulation->count);
	if (!tester_run(tester, "flooding", is_through))
		return false;
	report_add(tester->report, "flooded through", (double)(clock_us() - started) / 1e6, "s");
	return true;
}

static void add_troubles(struct tester *tester)
{
	uint32_t restarts = feeder(tester)->restarts +
			    (tester->side_count > 1 ? last_speaker(tester)->restarts : 0);

	report_add(tester->report, "adjacency resets", restarts, "times");
	report_add(tester->report, "sent again", feeder(tester)->resent, "LSAs");
	if (tester->side_count > 1)
		report_add(tester->report, "heard again", last_speaker(tester)->heard_again,
			   "LSAs");
}

/* Leaves the router as it was found. */
static bool withdraw(struct tester *tester)
{
	tester_idle(tester, QUIET_MS);
	emulation_flush(&tester->emulation);
	speaker_flood(feeder(tester), SIDES, tester->emulation.count);
	if (!tester_run(tester, "withdrawing", is_acknowledged))
		return false;
	tester_idle(tester, 2 * QUIET_MS);
	return true;
}

static bool run_all(const struct bench_options *options, struct report *report,
		    bool (*run)(struct tester *), uint32_t least_links)
{
	if (options->links.count < least_links || options->links.count > SIDES)
		return log_failure("%s takes --link %s", report->benchmark,
				   least_links == SIDES ? "twice" : "once or twice");

	struct tester *tester = tester_create(options, report);
	uint32_t runs = options->sizes.count * options->repeats;
	bool ok = tester != NULL;

	for (uint32_t number = 0; ok && number < runs; number++) {
		report->size = options->sizes.items[number / options->repeats];
		ok = run(tester);
		if (ok) {
			tester_idle(tester, options->hold_seconds * 1000);
			add_troubles(tester);
		}
		if (ok && run != run_ceiling && number + 1 < runs)
			ok = withdraw(tester);
		for (uint32_t side = 0; side < tester->side_count; side++)
			speaker_leave(&tester->sides[side].speaker);
	}
	if (tester != NULL)
		tester_destroy(tester);
	return ok;
}

bool bench_wire_exchange(const struct bench_options *options, struct report *report)
{
	report->subject = "externals";
	return run_all(options, report, run_exchange, 1);
}

bool bench_wire_flood(const struct bench_options *options, struct report *report)
{
	report->subject = "externals";
	return run_all(options, report, run_flood, 1);
}

bool bench_wire_spf(const struct bench_options *options, struct report *report)
{
	report->subject = options->shape != NULL ? options->shape : "grid";
	return run_all(options, report, run_spf, SIDES);
}

bool bench_wire_ceiling(const struct bench_options *options, struct report *report)
{
	report->subject = "externals";
	return run_all(options, report, run_ceiling, SIDES);
}
