/*
 * Incremental SPF. RFC 2328 16.1 builds each tree from nothing; this gives the same tree from the
 * last one, in two sweeps outwards from the root. The first cuts loose each vertex that no parent
 * holds at its distance any more. The second is Dijkstra's over the loose and the touched, and goes
 * on from a vertex only if its distance or its next hops have changed.
 */
#include "ospf/spf/dijkstra.h"

/* A repair costs a few times as much for each vertex as a full run does. */
#define WORTHWHILE_SHARE 8

static struct vertex *vertex_at(const struct spf *spf, vertex_t index)
{
	return &spf->graph->vertices.items[index];
}

static void revise(struct spf *spf, vertex_t index)
{
	if (!(vertex_at(spf, index)->marks & MARK_REVISED))
		vec_push(&spf->revised, index);
	vertex_at(spf, index)->marks |= MARK_REVISED;
}

/* The shortest path to it, by the distances as they stand. */
static uint32_t best_distance(const struct spf *spf, vertex_t index)
{
	const struct vertex *vertex = vertex_at(spf, index);
	uint32_t best = UNREACHABLE;

	each_edge(edge, vertex)
		best = LESSER(best, vertex_at(spf, edge->to)->distance + edge->back_cost);
	if (vertex->marks & MARK_BY_ROOT) {
		vec_each(edge, &spf->root_edges)
			best = edge->to == index ? LESSER(best, edge->cost) : best;
	}
	return best;
}

static hops_t gather_hops(const struct spf *spf, vertex_t index)
{
	const struct vertex *vertex = vertex_at(spf, index);
	hops_t hops = 0;

	each_edge(edge, vertex)
		if (vertex_at(spf, edge->to)->distance + edge->back_cost == vertex->distance)
			hops = hops_union(spf->sets, hops,
					  spf_inherited_hops(spf, edge->to, index));
	if (vertex->marks & MARK_BY_ROOT) {
		vec_each(edge, &spf->root_edges)
			if (edge->to == index && edge->cost == vertex->distance)
				hops = hops_union(spf->sets, hops, edge->hops);
	}
	return hops;
}

static void suspect(struct spf *spf, vertex_t index)
{
	const struct vertex *vertex = vertex_at(spf, index);

	if (index == spf->root || (vertex->marks & MARK_REVISED))
		return;
	revise(spf, index);
	if (vertex->distance != UNREACHABLE)
		spf_offer(spf, index);
}

/* Parents are closer than their children, so each has been judged before it is relied on. */
static bool cut_loose(struct spf *spf, uint32_t limit)
{
	struct candidate next;

	while (spf->revised.count <= limit && candidates_take(&spf->candidates, &next)) {
		struct vertex *vertex = vertex_at(spf, next.vertex);
		uint32_t old = vertex->distance;

		if (best_distance(spf, next.vertex) <= old)
			continue;
		vertex->distance = UNREACHABLE;
		vertex->hops = 0;
		each_edge(edge, vertex)
			if (vertex_at(spf, edge->to)->distance == old + edge->cost)
				suspect(spf, edge->to);
	}
	return spf->revised.count <= limit;
}

static void reconsider(struct spf *spf, vertex_t index, uint32_t distance)
{
	struct vertex *vertex = vertex_at(spf, index);

	if (distance > vertex->distance || distance >= UNREACHABLE ||
	    (distance == vertex->distance && (vertex->marks & MARK_CANDIDATE)))
		return;
	revise(spf, index);
	vertex->marks |= MARK_CANDIDATE | (distance < vertex->distance ? MARK_MOVED : 0);
	vertex->distance = distance;
	spf_offer(spf, index);
}

static bool regrow(struct spf *spf, uint32_t limit)
{
	struct candidate next;

	for (uint32_t i = 0; i < spf->revised.count; i++)
		reconsider(spf, spf->revised.items[i], best_distance(spf, spf->revised.items[i]));
	while (spf->revised.count <= limit && candidates_take(&spf->candidates, &next)) {
		struct vertex *vertex = vertex_at(spf, next.vertex);

		if (candidate_distance(next) != vertex->distance)
			continue;

		hops_t hops = gather_hops(spf, next.vertex);

		if (hops == vertex->hops && !(vertex->marks & MARK_MOVED))
			continue;
		vertex->hops = hops;
		each_edge(edge, vertex)
			if (edge->back_cost != UNREACHABLE)
				reconsider(spf, edge->to, vertex->distance + edge->cost);
	}
	return spf->revised.count <= limit;
}

bool spf_repair(struct spf *spf)
{
	struct graph *graph = spf->graph;
	uint32_t limit = graph->vertices.count / WORTHWHILE_SHARE + 64;

	/* Over a link of cost 0 two routers could each pass for the other's parent. */
	if (graph->free_edge_count > 0 || graph->touched.count > limit)
		return false;
	spf->revised.count = 0;
	vec_each(edge, &spf->root_edges)
		vertex_at(spf, edge->to)->marks |= MARK_BY_ROOT;
	vec_each(index, &graph->touched)
		suspect(spf, *index);
	if (!cut_loose(spf, limit) || !regrow(spf, limit))
		return false;

	vec_each(index, &spf->revised)
		vertex_at(spf, *index)->marks = 0;
	vec_each(edge, &spf->root_edges)
		vertex_at(spf, edge->to)->marks = 0;
	vertex_at(spf, spf->root)->marks = 0;
	graph->touched.count = 0;
	return true;
}
