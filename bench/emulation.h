/*
 * The network behind two emulated neighbours, as ready-made LSAs.
 *
 *                        / neighbour 0 --- router 0 --- ...
 *     router under test                                  |
 *                        \ neighbour 1 --- last router - ...
 *
 * LSAs are numbered: the neighbours', then the routers', then externals of router 0. Each gives
 * one /28. For externals the topology is that one router.
 */
#pragma once

#include "base/address.h"
#include "bench/topology.h"
#include "ospf/v2.h"

#define SIDES 2
#define NO_LSA UINT32_MAX

struct emulation {
	VEC(uint8_t) bytes;
	VEC(uint32_t) offsets; /* of each LSA, and of the end */
	uint32_t first_external;
	uint32_t count;
	int32_t sequence;
};

struct emulation_plan {
	struct topology *topology; /* gains the neighbours' links */
	uint32_t externals;
	uint32_t entry_costs[SIDES]; /* from each neighbour into the topology */
	uint32_t addresses[SIDES];   /* the neighbours' */
	uint32_t tested_router_id;
	int32_t sequence;
};

/* Fails if a router has more links than an LSA holds. */
bool emulation_build(struct emulation *emulation, const struct emulation_plan *plan);
void emulation_free(struct emulation *emulation);

static inline uint8_t *emulation_lsa(const struct emulation *emulation, uint32_t index)
{
	return emulation->bytes.items + emulation->offsets.items[index];
}

static inline uint32_t emulation_lsa_size(const struct emulation *emulation, uint32_t index)
{
	return emulation->offsets.items[index + 1] - emulation->offsets.items[index];
}

/* High, so that a neighbour is master of the exchange. */
static inline uint32_t emulation_router_id(uint32_t index)
{
	return IPV4(223, 0, 0, 1) + index;
}

/* An address that the LSA gives a route to. */
static inline uint32_t emulation_target(uint32_t index)
{
	return IPV4(64, 0, 0, 1) + index * 16;
}

static inline uint32_t emulation_index_of_target(uint32_t address)
{
	return (address - IPV4(64, 0, 0, 0)) / 16;
}

/* NO_LSA for one that is not ours. */
uint32_t emulation_find(const struct emulation *emulation, const struct lsa_header *header);

/* How many links to other routers a router-LSA has. */
uint32_t emulation_link_count(const struct emulation *emulation, uint32_t index);

/* Makes a new instance with another cost on one link, and returns the old cost. A neighbour's link
 * 0 leads into the topology. */
uint32_t emulation_set_cost(struct emulation *emulation, uint32_t index, uint32_t link,
			    uint32_t cost);

/* Sets the age of all but the neighbours' LSAs to MaxAge. */
void emulation_flush(struct emulation *emulation);
