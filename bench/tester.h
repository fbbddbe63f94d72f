/* Speakers on the wire, with probes that show where the router sends traffic, and its cost. */
#pragma once

#include "bench/bench.h"
#include "bench/packet_link.h"
#include "bench/speaker.h"

#define MAX_PROBES 256
#define ANY_SIDE SIDES

struct tester_side {
	struct tester *tester;
	struct packet_link link;
	struct speaker speaker;
};

struct probes {
	uint32_t targets[MAX_PROBES];
	bool has_arrived[MAX_PROBES];
	uint32_t count, arrived;
	uint32_t side;	/* on which they should come back */
	uint32_t round; /* tells them from those of an earlier watch */
	uint64_t next_at_us, done_at_us;
	bool is_moving; /* one has arrived since the last were sent */
};

struct tester {
	const struct bench_options *options;
	struct report *report;
	struct tester_side sides[SIDES];
	uint32_t side_count;
	struct emulation emulation;
	struct probes probes;
};

struct tester *tester_create(const struct bench_options *options, struct report *report);
void tester_destroy(struct tester *tester);

/* Sends and receives until `is_done`, which is asked after each step. Fails after the time limit.
 */
bool tester_run(struct tester *tester, const char *goal, bool (*is_done)(struct tester *tester));
void tester_idle(struct tester *tester, uint32_t milliseconds);

/* Probes a sample of the LSAs from `first` up to `end`, with the last, until all come back on a
 * side. */
void tester_watch(struct tester *tester, uint32_t first, uint32_t end, uint32_t side);

static inline bool tester_all_arrived(struct tester *tester)
{
	return tester->probes.arrived == tester->probes.count;
}

struct usage {
	uint64_t wall_us;
	double cpu_seconds; /* of all the router's processes and threads */
	double resident_bytes;
};

struct usage tester_usage(const struct tester *tester);
