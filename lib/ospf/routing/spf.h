/* The shortest-path tree of one area (RFC 2328 16.1, first stage), with its next hops (16.1.1). */
#pragma once

#include "base/hops.h"
#include "ospf/routing/graph.h"

/* A link from the root, whose far end is known to link back. */
struct root_edge {
	uint32_t to;
	uint32_t cost;
	uint32_t hops;
};

struct spf_input {
	struct graph *graph;
	struct hop_sets *sets;
	uint32_t root;
	const struct root_edge *root_edges;
	uint32_t root_edge_count;

	/* The next hops to a router on a network that the root is attached to. */
	uint32_t (*hops_across)(void *context, uint32_t network, uint32_t router);
	void *context;
};

/* Sets the distance and the next hops of every vertex. */
void spf_run(const struct spf_input *input);
