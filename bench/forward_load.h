/* The traffic and the routes of the forwarding benchmark. */
#pragma once

#include <rte_mbuf.h>
#include <stdio.h>

#include "base/address.h"

#define SMALL_TABLE 16
#define LARGEST_TABLE 2000000
#define LOAD_MAC "02:00:00:00:00:01"

enum frame_mix {
	MIX_64,
	MIX_512,
	MIX_1518,
	MIX_IMIX,
	MIX_COUNT,
};

/* A capture of UDP flows to the small table. Closes the file. */
bool load_write_capture(FILE *file, enum frame_mix mix, uint64_t seed);
/* On the wire, with the check sequence. */
double load_mean_size(enum frame_mix mix);

struct prefix load_small_prefix(uint32_t number);
/* Mostly /22 to /24, a few longer, scattered over half the address space. */
struct prefix load_large_prefix(uint32_t number);

struct scatter {
	uint32_t routes;
	uint32_t drawn;
	uint32_t sum_of_rest; /* of the header without its destination */
};

struct scatter load_scatter_of(uint32_t routes, uint32_t seed);

/* A receive callback that sends each frame to a random one of the large table's routes. */
uint16_t load_scatter(uint16_t port, uint16_t queue, struct rte_mbuf **frames, uint16_t count,
		      uint16_t room, void *argument);
