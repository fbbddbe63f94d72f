/* Gives each vertex of an area's graph its distance and its next hops. */
#pragma once

#include "base/hops.h"
#include "ospf/spf/candidates.h"
#include "ospf/spf/graph.h"

/* A link from the root, whose far end is known to link back. */
struct root_edge {
	vertex_t to;
	uint32_t cost;
	hops_t hops;
};

struct spf {
	struct graph *graph;
	struct hop_sets *sets;
	vertex_t root;
	VEC(struct root_edge) root_edges;

	/* The next hops to a router on a network that the root is attached to. */
	hops_t (*hops_across)(void *context, vertex_t network, vertex_t router);
	void *context;

	struct candidates candidates;
	/* By spf_repair(): all whose distance or next hops may have changed. */
	VEC(vertex_t) revised;
};

/* Sets the distance and the next hops of every vertex. */
void spf_run(struct spf *spf);

/*
 * The same result from the last one, by work on the graph's touched vertices and what hangs from
 * them. Returns false, with the tree in need of spf_run(), if that would be no quicker.
 */
bool spf_repair(struct spf *spf);

static inline void spf_offer(struct spf *spf, vertex_t index)
{
	const struct vertex *vertex = &spf->graph->vertices.items[index];

	candidates_add(
		&spf->candidates,
		(struct candidate){ candidate_key(vertex->distance, vertex->is_network), index });
}

/* The next hops that a vertex passes to a child. */
static inline hops_t spf_inherited_hops(const struct spf *spf, vertex_t parent, vertex_t child)
{
	const struct vertex *vertex = &spf->graph->vertices.items[parent];

	if (vertex->is_network && hops_of(spf->sets, vertex->hops)->direct_count > 0)
		return spf->hops_across(spf->context, parent, child);
	return vertex->hops;
}
