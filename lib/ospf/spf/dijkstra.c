/*
 * The shortest-path tree (RFC 2328 16.1, first stage), by Dijkstra's algorithm. The tree begins as
 * this router alone. Again and again, the closest candidate joins it, and the vertices that it
 * links to become candidates, or come closer. A link counts only if the far end links back. Each
 * vertex inherits the next hops of its parents (16.1.1), so paths of equal cost give several: ECMP.
 */
#include "ospf/spf/dijkstra.h"

/* Step 2d: a shorter path replaces a candidate's next hops, and an equal one adds to them. */
static inline void reach(struct spf *spf, vertex_t index, uint32_t distance, hops_t hops)
{
	struct vertex *vertex = &spf->graph->vertices.items[index];

	if (distance < vertex->distance) {
		vertex->distance = distance;
		vertex->hops = hops;
		spf_offer(spf, index);
		__builtin_prefetch(vertex->edges);
	} else if (distance == vertex->distance && distance < UNREACHABLE &&
		   !(vertex->marks & MARK_IN_TREE)) {
		vertex->hops = hops_union(spf->sets, vertex->hops, hops);
	}
}

/* Step 2: the vertex has joined the tree, so each of its links may bring another closer. */
static void examine(struct spf *spf, vertex_t index)
{
	struct vertex *vertices = spf->graph->vertices.items;
	const struct vertex vertex = vertices[index];

	vertices[index].marks = MARK_IN_TREE;

	for (uint32_t i = 0; i < vertex.edge_count; i++) {
		const struct edge *edge = &vertex.edges[i];
		uint32_t distance = vertex.distance + edge->cost;

		/* The root has no edges of its own here, so none leads back to it. */
		if (edge->back_cost != UNREACHABLE && distance <= vertices[edge->to].distance)
			reach(spf, edge->to, distance, spf_inherited_hops(spf, index, edge->to));
	}
}

void spf_run(struct spf *spf)
{
	struct graph *graph = spf->graph;
	struct candidate next;

	candidates_clear(&spf->candidates);
	vec_each(vertex, &graph->vertices) {
		vertex->distance = UNREACHABLE;
		vertex->hops = 0;
		vertex->marks = 0;
	}
	graph->touched.count = 0;
	graph->vertices.items[spf->root].distance = 0;
	vec_each(edge, &spf->root_edges)
		reach(spf, edge->to, edge->cost, edge->hops);
	/* Step 3: the closest candidate joins the tree. An overtaken entry is passed over. */
	while (candidates_take(&spf->candidates, &next))
		if (candidate_distance(next) == graph->vertices.items[next.vertex].distance)
			examine(spf, next.vertex);
}
