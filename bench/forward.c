/* One worker between pcap ports that replay frames for ever and null ports. */
#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "bench/bench.h"
#include "bench/forward_load.h"
#include "bench/histogram.h"
#include "dataplane/ports.h"
#include "router/forwarder.h"

/* Ports and interfaces: an input for each mix of frames, then the outputs. */
#define FIRST_OUTPUT MIX_COUNT
#define OUTPUTS 4
#define NEXT_HOP(output, host) \
	((struct next_hop){ FIRST_OUTPUT + (output), IPV4(10, 1, output, 2 + (host)) })
#define HOSTS 4

#define FIRST_SMALL_GROUP 1 /* one for each output */
#define FIRST_LARGE_GROUP (FIRST_SMALL_GROUP + OUTPUTS)
#define LARGE_GROUPS 64

#define CHANGES_PER_MS 100
#define CHANGING_PREFIXES 20000
#define PREFIXES_IN_A_WAVE 1000

static const struct trial {
	const char *name;
	enum frame_mix mix;
	bool is_reference; /* for the relative rates of those after it */
	bool has_four_paths, has_four_ports, is_large, is_changing;
} trials[] = {
	{ .name = "small", .is_reference = true },
	{ .name = "four-ports", .has_four_ports = true },
	{ .name = "four-paths", .has_four_paths = true },
	{ .name = "changing", .is_changing = true },
	{ .name = "512-bytes", .mix = MIX_512 },
	{ .name = "1518-bytes", .mix = MIX_1518 },
	{ .name = "imix", .mix = MIX_IMIX },
	/* These come last, since the large table stays. The first has the traffic of "small". */
	{ .name = "large-unused", .is_large = true, .is_reference = true },
	{ .name = "large", .is_large = true },
	{ .name = "large-changing", .is_large = true, .is_changing = true },
};

struct stand {
	struct timers timers;
	struct interface_table interfaces;
	struct rib rib;
	struct forwarder forwarder;
	const struct bench_options *options;
	struct scatter scatter;
	double reference_rate;
	uint64_t changes;
	struct histogram latencies;
};

/* A file in memory, which lasts as long as the process. */
static FILE *scratch_file(char path[32])
{
	int fd = memfd_create("spate-bench", 0);

	snprintf(path, 32, "/proc/self/fd/%d", fd);
	return fd < 0 ? NULL : fopen(path, "w");
}

static bool write_interfaces(FILE *file, uint64_t seed)
{
	char capture[32];

	for (enum frame_mix mix = 0; mix < MIX_COUNT; mix++) {
		if (!load_write_capture(scratch_file(capture), mix, seed))
			return false;
		fprintf(file,
			"%s{ name = \"in%d\"; device = \"net_pcap%d,rx_pcap=%s,infinite_rx=1\"; "
			"address = \"10.0.%d.1/24\"; mac = \"" LOAD_MAC "\"; }",
			mix == 0 ? "" : ",", mix, mix, capture, mix);
	}
	for (int output = 0; output < OUTPUTS; output++) {
		fprintf(file,
			",{ name = \"out%d\"; device = \"net_null%d,no-rx=1\"; "
			"address = \"10.1.%d.1/24\"; arp = (",
			output, output, output);
		for (int host = 2; host < 2 + HOSTS; host++)
			fprintf(file,
				"%s{ address = \"10.1.%d.%d\"; mac = \"02:00:00:01:0%d:0%d\"; }",
				host == 2 ? "" : ",", output, host, output, host);
		fputs("); }", file);
	}
	return true;
}

static struct config *make_config(const struct bench_options *options, uint32_t routes)
{
	char path[32];
	FILE *file = scratch_file(path);
	bool is_written = false;

	routes += SMALL_TABLE + CHANGING_PREFIXES;
	if (file != NULL) {
		fprintf(file,
			"limits = { routes = %u; lsas = 1; split_blocks = %u; };\n"
			"dataplane = { idle = \"poll\"; lpm = \"%s\"; vectors = \"%s\"; };\n"
			"interfaces = (",
			routes, routes / 50, options->lpm, options->vectors);
		is_written = write_interfaces(file, options->seed);
		fputs(");\n", file);
		is_written &= fclose(file) == 0;
	}
	if (!is_written) {
		log_line(LEVEL_ERROR, "cannot make a scratch file: %s", strerror(errno));
		return NULL;
	}
	return config_load(path, stderr);
}

static void set_link(void *forwarder, interface_index_t interface, bool is_up)
{
	forwarder_set_link(forwarder, interface, is_up);
}

static void set_running(struct dataplane *dataplane, uint32_t port, bool is_running)
{
	if (is_running)
		port_resume(dataplane, port, &dataplane->ports[port].device);
	else
		port_pause(dataplane, port);
}

/* A wave of prefixes is added, changed and removed. Most waves split a /24 of the small table. */
static void change_a_route(struct stand *stand)
{
	const uint64_t pass = stand->changes / PREFIXES_IN_A_WAVE, step = pass % 3;
	const uint32_t number =
		(pass / 3 * PREFIXES_IN_A_WAVE + stand->changes++ % PREFIXES_IN_A_WAVE) %
		CHANGING_PREFIXES;
	struct prefix prefix = load_large_prefix(stand->scatter.routes + number);

	if (number % (CHANGING_PREFIXES / SMALL_TABLE) == 0)
		prefix = prefix_of(
			load_small_prefix(number / (CHANGING_PREFIXES / SMALL_TABLE)).address, 28);
	rib_set_route(&stand->rib, RIB_OSPF, prefix, step == 2 ? 0 : FIRST_LARGE_GROUP + step);
}

/* What is left of a wave would slow the trials that follow. */
static void finish_wave(struct stand *stand)
{
	while (stand->changes % (3ULL * PREFIXES_IN_A_WAVE) != 0)
		change_a_route(stand);
}

static void pass_time(struct stand *stand, const struct trial *trial, uint32_t milliseconds)
{
	const uint64_t started = clock_us(), changes = stand->changes;

	for (uint64_t gone = 0; gone < milliseconds * 1000ULL; gone = clock_us() - started) {
		if (trial->is_changing && (stand->changes - changes) * 1000 < gone * CHANGES_PER_MS)
			change_a_route(stand);
		else
			usleep(trial->is_changing ? 200 : milliseconds * 1000);
	}
}

/* The time travels in the mbuf, since the next burst may come before this one leaves. */
static uint16_t note_arrival(uint16_t port, uint16_t queue, struct rte_mbuf **frames,
			     uint16_t count, uint16_t room, void *argument)
{
	const uint32_t now = (uint32_t)rte_rdtsc_precise();

	(void)port, (void)queue, (void)room, (void)argument;
	for (uint32_t i = 0; i < count; i++)
		frames[i]->hash.usr = now;
	return count;
}

static uint16_t note_departure(uint16_t port, uint16_t queue, struct rte_mbuf **frames,
			       uint16_t count, void *latencies)
{
	(void)port, (void)queue;
	histogram_add(latencies, (uint32_t)rte_rdtsc_precise() - frames[0]->hash.usr, count);
	return count;
}

static uint64_t count_sent(const struct dataplane *dataplane)
{
	uint64_t sent = 0;

	for (uint32_t output = 0; output < OUTPUTS; output++)
		sent += dataplane_traffic(dataplane, FIRST_OUTPUT + output).sent;
	return sent;
}

/* On a busy machine the worker may get no CPU for a whole short round. */
static void await_traffic(struct stand *stand, const struct trial *trial, uint64_t sent_before)
{
	for (int ms = 0; ms < 5000 && count_sent(stand->forwarder.dataplane) == sent_before; ms++)
		pass_time(stand, trial, 1);
}

static void measure_rate(struct stand *stand, const struct trial *trial, struct report *report)
{
	struct dataplane *dataplane = stand->forwarder.dataplane;

	set_running(dataplane, trial->mix, true);
	pass_time(stand, trial, stand->options->round_ms / 5 + 1);

	uint64_t started = clock_ns(), sent = count_sent(dataplane), changes = stand->changes;

	pass_time(stand, trial, stand->options->round_ms);
	await_traffic(stand, trial, sent);

	double packets = (double)(count_sent(dataplane) - sent);
	double seconds = (double)(clock_ns() - started) / 1e9;

	set_running(dataplane, trial->mix, false);
	report_add(report, "forwarded", packets / seconds / 1e6, "Mpps");
	if (trial->is_reference)
		stand->reference_rate = packets / seconds;
	else
		report_add(report, "relative rate", packets / seconds / stand->reference_rate, "");
	if (trial->mix != MIX_64)
		report_add(report, "frames",
			   packets / seconds * load_mean_size(trial->mix) * 8 / 1e9, "Gb/s");
	if (trial->is_changing)
		report_add(report, "routes changed", (double)(stand->changes - changes) / seconds,
			   "a second");
}

/* From one driver to the other, at full load. The clock slows the worker, so it has its own round.
 */
static void measure_latency(struct stand *stand, const struct trial *trial, struct report *report)
{
	struct dataplane *dataplane = stand->forwarder.dataplane;
	const uint16_t in = dataplane->ports[trial->mix].device.id;
	const struct port *outputs = &dataplane->ports[FIRST_OUTPUT];
	const void *arrival = rte_eth_add_rx_callback(in, 0, note_arrival, NULL);
	const void *departures[OUTPUTS];
	const uint64_t sent = count_sent(dataplane);

	for (uint32_t i = 0; i < OUTPUTS; i++)
		departures[i] = rte_eth_add_tx_callback(outputs[i].device.id, 0, note_departure,
							&stand->latencies);
	memset(&stand->latencies, 0, sizeof(stand->latencies));
	set_running(dataplane, trial->mix, true);
	pass_time(stand, trial, stand->options->round_ms / 5 + 1);
	await_traffic(stand, trial, sent);
	set_running(dataplane, trial->mix, false);
	rte_eth_remove_rx_callback(in, 0, arrival);
	for (uint32_t i = 0; i < OUTPUTS; i++)
		rte_eth_remove_tx_callback(outputs[i].device.id, 0, departures[i]);
	histogram_report(&stand->latencies, (double)rte_get_tsc_hz(), report);
}

static void load_small_table(struct rib *rib, const struct trial *trial)
{
	const struct next_hop hops[] = { NEXT_HOP(0, 0), NEXT_HOP(1, 0), NEXT_HOP(2, 0),
					 NEXT_HOP(3, 0) };

	for (uint32_t i = 0; i < OUTPUTS; i++)
		rib_set_group(rib, RIB_OSPF, FIRST_SMALL_GROUP + i, &hops[i],
			      i == 0 && trial->has_four_paths ? OUTPUTS : 1);
	for (uint32_t i = 0; i < SMALL_TABLE; i++)
		rib_set_route(rib, RIB_OSPF, load_small_prefix(i),
			      FIRST_SMALL_GROUP + (trial->has_four_ports ? i % OUTPUTS : 0));
}

static bool run_trial(struct stand *stand, const struct trial *trial, struct report *report)
{
	struct dataplane *dataplane = stand->forwarder.dataplane;
	const uint32_t outputs = trial->has_four_paths || trial->has_four_ports ? OUTPUTS : 1;
	const interface_index_t input = (interface_index_t)trial->mix; /* each mix has its own */
	const uint64_t held = count_sent(dataplane) - dataplane_traffic(dataplane, input).received;

	report->subject = trial->name;
	report->size = trial->is_large ? stand->scatter.routes : SMALL_TABLE;
	load_small_table(&stand->rib, trial);
	for (uint32_t output = 0; output < OUTPUTS; output++)
		set_running(dataplane, FIRST_OUTPUT + output, output < outputs);
	const uint16_t in = dataplane->ports[trial->mix].device.id;
	const void *scatter =
		trial->is_large && !trial->is_reference
			? rte_eth_add_rx_callback(in, 0, load_scatter, &stand->scatter)
			: NULL;

	measure_rate(stand, trial, report);
	if (trial->mix == MIX_64)
		measure_latency(stand, trial, report);
	finish_wave(stand);
	if (scatter != NULL)
		rte_eth_remove_rx_callback(in, 0, scatter);
	return count_sent(dataplane) - dataplane_traffic(dataplane, input).received == held ||
	       log_failure("%s: not every packet was forwarded, so its figures are void",
			   trial->name);
}

static void load_large_table(struct stand *stand)
{
	for (uint32_t i = 0; i < stand->scatter.routes; i++)
		rib_set_route(&stand->rib, RIB_OSPF, load_large_prefix(i),
			      FIRST_LARGE_GROUP + i % LARGE_GROUPS);
}

static bool is_chosen(const struct bench_options *options, const struct trial *trial)
{
	for (const struct trial *named = trials; named < trials + COUNT_OF(trials); named++)
		if (options->trial != NULL && strcmp(options->trial, named->name) == 0)
			return trial == named ||
			       (trial->is_reference && trial->is_large == named->is_large);
	return options->trial == NULL;
}

/* The trials take turns, so that a change in the machine's pace meets them all. */
static bool run_trials(struct stand *stand, bool are_large, struct report *report)
{
	bool needs_table = are_large;

	for (uint32_t repeat = 0; repeat < stand->options->repeats; repeat++) {
		for (const struct trial *trial = trials; trial < trials + COUNT_OF(trials);
		     trial++) {
			if (trial->is_large != are_large || !is_chosen(stand->options, trial))
				continue;
			if (needs_table)
				load_large_table(stand);
			needs_table = false;
			if (!run_trial(stand, trial, report))
				return false;
			report_progress(report, "repeat", repeat + 1, stand->options->repeats);
		}
	}
	return true;
}

static bool check_options(const struct bench_options *options)
{
	bool is_known = false;

	for (size_t i = 0; i < COUNT_OF(trials); i++)
		is_known |= is_chosen(options, &trials[i]);
	if (!is_known)
		return log_failure("there is no trial \"%s\"; --help lists them", options->trial);
	if (options->sizes.count > 1 || options->sizes.items[0] > LARGEST_TABLE)
		return log_failure("forward takes one size, of up to %d", LARGEST_TABLE);
	return options->frames_path == NULL ||
	       load_write_capture(fopen(options->frames_path, "we"), MIX_64, options->seed) ||
	       log_failure("cannot write %s: %s", options->frames_path, strerror(errno));
}

bool bench_forward(const struct bench_options *options, struct report *report)
{
	static struct stand stand;
	struct forwarder *forwarder = &stand.forwarder;
	const struct forwarder_hooks hooks = { .context = forwarder, .on_link = set_link };
	struct config *config =
		check_options(options) ? make_config(options, options->sizes.items[0]) : NULL;
	const struct rib_forwarder tables =
		forwarder_init(forwarder, &stand.timers, &stand.interfaces, &stand.rib);

	rib_init(&stand.rib, &tables, &stand.interfaces, &stand.timers, 0);
	if (config == NULL || !forwarder_start(forwarder, config, &hooks))
		return false;
	stand.options = options;
	stand.scatter = load_scatter_of(options->sizes.items[0], options->seed);
	devices_poll(&forwarder->devices);
	for (uint32_t i = 0; i < LARGE_GROUPS; i++)
		rib_set_group(&stand.rib, RIB_OSPF, FIRST_LARGE_GROUP + i, &NEXT_HOP(0, i % HOSTS),
			      1);
	load_small_table(&stand.rib, &trials[0]);
	for (uint32_t port = 0; port < FIRST_OUTPUT + OUTPUTS; port++)
		port_pause(forwarder->dataplane, port);
	dataplane_start(forwarder->dataplane);

	bool ok = run_trials(&stand, false, report) && run_trials(&stand, true, report);

	forwarder_stop(forwarder);
	return ok;
}
