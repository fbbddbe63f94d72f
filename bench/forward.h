/* The real worker loop, between a pcap port that replays frames for ever and a null port. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct forward_options {
	uint32_t routes;
	uint32_t rounds;
	uint32_t round_ms;
	const char *lpm;
	bool as_json;
};

/* Prints the result. Returns false if it could not run, or if any packet was not forwarded. */
bool bench_forward(const struct forward_options *options);
