#include "bench/tester.h"

#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "base/log.h"
#include "dataplane/headers.h"

#define PROBE_INTERVAL_US 500
#define PROBE_SIZE 16 /* a UDP header, the round and the probe's number */
#define DISCARD_PORT 9

static void send_ospf(void *context, const uint8_t *packet, uint32_t length)
{
	packet_link_send(&((struct tester_side *)context)->link, ALL_SPF_ROUTERS, PROTOCOL_OSPF,
			 packet, length);
}

static void take_probe(struct tester_side *side, const uint8_t *udp)
{
	struct probes *probes = &side->tester->probes;
	uint32_t number = get32(udp + 12);

	if (get32(udp + 8) != probes->round || number >= probes->count ||
	    probes->has_arrived[number] ||
	    (probes->side != ANY_SIDE && probes->side != side->speaker.side))
		return;
	probes->has_arrived[number] = probes->is_moving = true;
	if (++probes->arrived == probes->count)
		probes->done_at_us = clock_us();
}

static void take_packet(void *context, const uint8_t *ip)
{
	struct tester_side *side = context;
	uint32_t size = ip_length(ip) - ip_header_length(ip);

	if (ip[IP_PROTOCOL_AT] == PROTOCOL_OSPF)
		speaker_receive(&side->speaker, ip + ip_header_length(ip), size);
	else if (ip[IP_PROTOCOL_AT] == IPPROTO_UDP && size == PROBE_SIZE)
		take_probe(side, ip + ip_header_length(ip));
}

/* One at a time, so that probing is no load, and all that are left whenever one has got through. */
static void send_probes(struct tester *tester, uint64_t now_us)
{
	struct probes *probes = &tester->probes;
	uint32_t budget = probes->is_moving ? MAX_PROBES : 1;
	uint8_t udp[PROBE_SIZE] = { 0 };

	if (!probes->is_moving && now_us < probes->next_at_us)
		return;
	put16(udp, DISCARD_PORT);
	put16(udp + 2, DISCARD_PORT);
	put16(udp + 4, PROBE_SIZE);
	put32(udp + 8, probes->round);
	for (uint32_t number = probes->count; number-- > 0 && budget > 0;) {
		if (probes->has_arrived[number])
			continue;
		put32(udp + 12, number);
		packet_link_send(&tester->sides[tester->side_count - 1].link,
				 probes->targets[number], IPPROTO_UDP, udp, PROBE_SIZE);
		budget--;
	}
	probes->is_moving = false;
	probes->next_at_us = now_us + PROBE_INTERVAL_US;
}

void tester_watch(struct tester *tester, uint32_t first, uint32_t end, uint32_t side)
{
	struct probes *probes = &tester->probes;

	*probes = (struct probes){ .count = LESSER(end - first, MAX_PROBES),
				   .side = side,
				   .round = probes->round + 1 };
	for (uint64_t i = 0; i < probes->count; i++)
		probes->targets[i] = emulation_target(
			first + (uint32_t)((i + 1) * (end - first) / probes->count) - 1);
}

static void step(struct tester *tester)
{
	const struct timespec patience = {
		.tv_nsec = 1000L * (tester_all_arrived(tester) ? 10000 : PROBE_INTERVAL_US)
	};
	struct pollfd waits[SIDES] = { 0 };
	uint64_t now_us = clock_us();

	send_probes(tester, now_us);
	for (uint32_t i = 0; i < tester->side_count; i++) {
		speaker_run(&tester->sides[i].speaker, now_us / 1000);
		packet_link_flush(&tester->sides[i].link);
		waits[i] = (struct pollfd){ .fd = tester->sides[i].link.fd, .events = POLLIN };
	}
	ppoll(waits, tester->side_count, &patience, NULL);
	for (uint32_t i = 0; i < tester->side_count; i++)
		if (waits[i].revents != 0)
			packet_link_receive(&tester->sides[i].link, take_packet, &tester->sides[i]);
}

bool tester_run(struct tester *tester, const char *goal, bool (*is_done)(struct tester *tester))
{
	uint64_t started = clock_ms();

	while (!is_done(tester)) {
		uint64_t waited = (clock_ms() - started) / 1000;

		if (waited >= tester->options->timeout_seconds)
			return log_failure("gave up after %u s while %s",
					   tester->options->timeout_seconds, goal);
		report_progress(tester->report, goal, waited, tester->options->timeout_seconds);
		step(tester);
	}
	return true;
}

void tester_idle(struct tester *tester, uint32_t milliseconds)
{
	for (uint64_t end = clock_ms() + milliseconds; clock_ms() < end;)
		step(tester);
}

static double resident_bytes(uint32_t pid)
{
	char path[32], *end;
	size_t length;

	snprintf(path, sizeof(path), "/proc/%u/statm", pid);

	char *sizes = files_read(path, 256, &length);
	double pages = sizes != NULL && strtoul(sizes, &end, 10) > 0 ? strtod(end, NULL) : 0;

	free(sizes);
	return pages * (double)sysconf(_SC_PAGESIZE);
}

struct usage tester_usage(const struct tester *tester)
{
	struct usage usage = { 0 };
	struct timespec used;
	clockid_t clock;

	vec_each(pid, &tester->options->pids) {
		if (clock_getcpuclockid((pid_t)*pid, &clock) == 0 &&
		    clock_gettime(clock, &used) == 0)
			usage.cpu_seconds += (double)used.tv_sec + (double)used.tv_nsec / 1e9;
		usage.resident_bytes += resident_bytes(*pid);
	}
	usage.wall_us = clock_us();
	return usage;
}

struct tester *tester_create(const struct bench_options *options, struct report *report)
{
	struct tester *tester = memory_zeroed(1, sizeof(*tester));

	tester->options = options;
	tester->report = report;
	vec_each(text, &options->links) {
		struct tester_side *side = &tester->sides[tester->side_count];

		side->tester = tester;
		side->speaker.side = tester->side_count++;
		side->speaker.hello_interval = options->hello_interval;
		side->speaker.dead_interval = options->dead_interval;
		side->speaker.send = send_ospf;
		side->speaker.context = side;
		if (!packet_link_open(&side->link, *text)) {
			tester_destroy(tester);
			return NULL;
		}
	}
	return tester;
}

void tester_destroy(struct tester *tester)
{
	for (uint32_t i = 0; i < tester->side_count; i++) {
		speaker_free(&tester->sides[i].speaker);
		packet_link_close(&tester->sides[i].link);
	}
	emulation_free(&tester->emulation);
	free(tester);
}
