/* Any router's forwarding, from outside: UDP goes in by the first link and out by the second. */
#include <sched.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/timer.h"
#include "bench/histogram.h"
#include "bench/tester.h"
#include "dataplane/headers.h"

#define DATAGRAM_SIZE 26 /* which makes a frame of 64 bytes */
#define SENT_AT 8
#define FLOWS 1024

/* Few enough for any queue on the way, so the rate is that without loss. */
#define IN_FLIGHT 256
#define LOST_AFTER_MS 200
#define FIRST_PACKETS 50
#define REST_MS 40

struct traffic_run {
	struct tester *tester;
	struct packet_link *in, *out;
	uint64_t sent, arrived, lost;
	struct histogram latencies;
};

static void take(void *context, const uint8_t *ip)
{
	struct traffic_run *run = context;
	uint64_t sent_at;

	if (ip[IP_PROTOCOL_AT] != IPPROTO_UDP || ip_length(ip) != IP_SIZE + DATAGRAM_SIZE)
		return;
	memcpy(&sent_at, ip + IP_SIZE + SENT_AT, sizeof(sent_at));
	histogram_add(&run->latencies, clock_ns() - sent_at, 1);
	run->arrived++;
}

static void send_some(struct traffic_run *run, uint32_t count)
{
	uint8_t udp[DATAGRAM_SIZE] = { 0 };
	uint64_t now = clock_ns();

	put16(udp + 2, 9);
	put16(udp + 4, DATAGRAM_SIZE);
	memcpy(udp + SENT_AT, &now, sizeof(now));
	for (uint32_t i = 0; i < count; i++) {
		put16(udp, 1024 + run->sent++ % FLOWS);
		packet_link_send(run->in, run->out->address, IPPROTO_UDP, udp, DATAGRAM_SIZE);
	}
	packet_link_flush(run->in);
}

/* It does not sleep, so that its own waking is not measured. */
static void wait_for_room(struct traffic_run *run, uint32_t sent)
{
	for (uint64_t end = clock_ms() + LOST_AFTER_MS;
	     run->sent > run->arrived + run->lost + sent;) {
		if (packet_link_receive(run->out, take, run) == 0) {
			packet_link_receive(run->in, take, run);
			packet_link_flush(run->in);
			sched_yield();
		}
		packet_link_flush(run->out);
		if (clock_ms() > end)
			run->lost = run->sent - run->arrived;
	}
}

static bool find_router(struct traffic_run *run, const struct bench_options *options)
{
	uint32_t gateway;

	if (options->gateway == NULL || !address_parse(options->gateway, &gateway))
		return log_failure(
			"wire-traffic needs --gateway, the router's address on the first link");
	for (uint64_t end = clock_ms() + SECONDS(options->timeout_seconds); run->arrived == 0;) {
		if (clock_ms() > end)
			return log_failure("nothing came through the router in %u s",
					   options->timeout_seconds);
		packet_link_ask_router(run->in, gateway);
		send_some(run, 1);
		wait_for_room(run, 0);
	}
	return true;
}

static void begin(struct traffic_run *run, const char *subject)
{
	wait_for_room(run, 0);
	run->sent = run->arrived = run->lost = 0;
	memset(&run->latencies, 0, sizeof(run->latencies));
	run->tester->report->subject = subject;
}

static void measure_busy(struct traffic_run *run, const char *subject, uint32_t batch,
			 uint32_t sent)
{
	struct report *report = run->tester->report;

	begin(run, subject);

	const uint64_t started = clock_us();

	while (clock_us() - started < run->tester->options->round_ms * 1000ULL) {
		send_some(run, batch);
		wait_for_room(run, sent - batch);
	}
	wait_for_room(run, 0);
	report_add(report, "forwarded", (double)run->arrived / (double)(clock_us() - started),
		   "Mpps");
	report_add(report, "lost", (double)run->lost, "packets");
	histogram_report(&run->latencies, 1e9, report);
}

static void measure_idle(struct traffic_run *run)
{
	struct report *report = run->tester->report;

	begin(run, "idle");

	struct usage before = tester_usage(run->tester);

	usleep(run->tester->options->round_ms * 1000);

	struct usage after = tester_usage(run->tester);

	if (run->tester->options->pids.count > 0)
		report_add(report, "CPU",
			   (after.cpu_seconds - before.cpu_seconds) * 1e8 /
				   (double)(after.wall_us - before.wall_us),
			   "% of a core");
	for (uint32_t i = 0; i < FIRST_PACKETS; i++) {
		/* The odd steps meet a napping router in every phase. */
		usleep(LESSER(REST_MS * 1000, run->tester->options->round_ms * 100) + i * 37);
		send_some(run, 1);
		wait_for_room(run, 0);
	}
	report_add(report, "first packet, median",
		   (double)histogram_percentile(&run->latencies, 50) / 1e3, "us");
	report_add(report, "first packet, slowest",
		   (double)histogram_percentile(&run->latencies, 100) / 1e3, "us");
	report_add(report, "lost", (double)run->lost, "packets");
}

bool bench_wire_traffic(const struct bench_options *options, struct report *report)
{
	if (options->links.count != SIDES)
		return log_failure("wire-traffic takes --link twice");

	static struct traffic_run run;

	run.tester = tester_create(options, report);
	if (run.tester == NULL)
		return false;
	run.in = &run.tester->sides[0].link;
	run.out = &run.tester->sides[1].link;
	report->size = options->sizes.items[0];

	bool ok = find_router(&run, options);

	for (uint32_t repeat = 0; ok && repeat < options->repeats; repeat++) {
		measure_busy(&run, "full load", LINK_BATCH, IN_FLIGHT);
		measure_busy(&run, "one at a time", 1, 1);
		measure_idle(&run);
	}
	tester_destroy(run.tester);
	return ok;
}
