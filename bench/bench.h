/* The benchmarks. Each adds to a report, and returns false, after saying why, if it could not
 * finish. */
#pragma once

#include "bench/report.h"

struct bench_options {
	VEC(uint32_t) sizes; /* routers, LSAs or routes */
	uint32_t repeats;
	uint32_t seed;
	const char *shape; /* see topology.h */

	const char *lpm, *vectors;
	const char *trial; /* NULL for all */
	const char *frames_path;
	uint32_t round_ms;

	VEC(const char *) links; /* each "INTERFACE,ADDRESS" */
	VEC(uint32_t) pids;	 /* of the router, for its CPU time and memory */
	const char *gateway;
	uint32_t hello_interval, dead_interval;
	uint32_t timeout_seconds, hold_seconds;
};

/* The real worker loop, between pcap ports that replay frames for ever and null ports. */
bool bench_forward(const struct bench_options *options, struct report *report);

/* The protocol code in this process. */
bool bench_spf(const struct bench_options *options, struct report *report);
bool bench_flood(const struct bench_options *options, struct report *report);
bool bench_filter(const struct bench_options *options, struct report *report);

/* Any router, from outside (RFC 4061). */
bool bench_wire_exchange(const struct bench_options *options, struct report *report);
bool bench_wire_flood(const struct bench_options *options, struct report *report);
bool bench_wire_spf(const struct bench_options *options, struct report *report);
bool bench_wire_traffic(const struct bench_options *options, struct report *report);
/* The two links are joined to each other, so this measures the measuring. */
bool bench_wire_ceiling(const struct bench_options *options, struct report *report);
