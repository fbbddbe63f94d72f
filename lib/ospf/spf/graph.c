#include "ospf/spf/graph.h"

static struct map_key id_key(bool is_network, ls_id_t id)
{
	return (struct map_key){ .a = id, .b = is_network };
}

vertex_t graph_find(const struct graph *graph, bool is_network, ls_id_t id)
{
	return map_get(&graph->by_id, id_key(is_network, id));
}

vertex_t graph_hold(struct graph *graph, bool is_network, ls_id_t id)
{
	vertex_t index = graph_find(graph, is_network, id);

	if (index == 0) {
		index = graph->spare.count > 0 ? graph->spare.items[--graph->spare.count]
					       : GREATER(graph->vertices.count, 1);
		vec_cover(&graph->vertices, index);
		vec_cover(&graph->info, index);
		graph->vertices.items[index] =
			(struct vertex){ .distance = UNREACHABLE, .is_network = is_network };
		graph->info.items[index] = (struct vertex_info){ .id = id };
		map_put(&graph->by_id, id_key(is_network, id), index);
	}
	graph->info.items[index].references++;
	return index;
}

void graph_release(struct graph *graph, vertex_t vertex)
{
	struct vertex_info *info = &graph->info.items[vertex];

	if (--info->references > 0)
		return;
	map_remove(&graph->by_id, id_key(graph->vertices.items[vertex].is_network, info->id));
	vec_free(&info->origins);
	vec_free(&info->addresses);
	vec_push(&graph->spare, vertex);
}

struct edge *graph_edge(const struct graph *graph, vertex_t from, vertex_t to)
{
	const struct vertex *vertex = &graph->vertices.items[from];

	for (uint32_t low = 0, high = vertex->edge_count; low < high;) {
		uint32_t middle = (low + high) / 2;

		if (vertex->edges[middle].to == to)
			return &vertex->edges[middle];
		if (vertex->edges[middle].to < to)
			low = middle + 1;
		else
			high = middle;
	}
	return NULL;
}

static int compare_edges(const void *left, const void *right)
{
	const struct edge *a = left, *b = right;

	return a->to != b->to ? ORDER(a->to, b->to) : ORDER(a->cost, b->cost);
}

/* Leaves the cheapest edge to each other vertex. */
static uint32_t merge_parallel(struct graph *graph, vertex_t from, struct edge *edges,
			       uint32_t count)
{
	uint32_t kept = 0;

	if (count > 1)
		qsort(edges, count, sizeof(*edges), compare_edges);
	for (uint32_t i = 0; i < count; i++) {
		if (edges[i].to == from || (kept > 0 && edges[kept - 1].to == edges[i].to))
			graph_release(graph, edges[i].to);
		else
			edges[kept++] = edges[i];
	}
	return kept;
}

void graph_touch(struct graph *graph, vertex_t vertex)
{
	if (!(graph->vertices.items[vertex].marks & MARK_TOUCHED))
		vec_push(&graph->touched, vertex);
	graph->vertices.items[vertex].marks |= MARK_TOUCHED;
}

/* Records at the far end what the link from `from` costs now. */
static void set_cost(struct graph *graph, vertex_t from, vertex_t to, uint32_t cost)
{
	struct edge *back = graph_edge(graph, to, from);

	if (back == NULL || back->back_cost == cost)
		return;
	back->back_cost = cost;
	graph_touch(graph, from);
	graph_touch(graph, to);
}

static uint32_t count_free_edges(const struct vertex *vertex)
{
	uint32_t count = 0;

	for (uint32_t i = 0; !vertex->is_network && i < vertex->edge_count; i++)
		count += vertex->edges[i].cost == 0;
	return count;
}

void graph_set_edges(struct graph *graph, vertex_t from, struct edge *edges, uint32_t count)
{
	struct vertex *vertex = &graph->vertices.items[from];
	const struct vertex old = *vertex;

	count = merge_parallel(graph, from, edges, count);
	for (uint32_t i = 0; i < count; i++) {
		const struct edge *back = graph_edge(graph, edges[i].to, from);

		edges[i].back_cost = back != NULL ? back->cost : UNREACHABLE;
		set_cost(graph, from, edges[i].to, edges[i].cost);
	}
	vertex->edges = count > 0 ? memory_copy(edges, count * sizeof(*edges)) : NULL;
	vertex->edge_count = (uint16_t)count;
	graph->free_edge_count += count_free_edges(vertex) - count_free_edges(&old);
	for (uint32_t i = 0; i < old.edge_count; i++) {
		if (graph_edge(graph, from, old.edges[i].to) == NULL)
			set_cost(graph, from, old.edges[i].to, UNREACHABLE);
		graph_release(graph, old.edges[i].to);
	}
	free(old.edges);
}

void graph_free(struct graph *graph)
{
	vec_each(vertex, &graph->vertices)
		free(vertex->edges);
	vec_each(info, &graph->info) {
		vec_free(&info->origins);
		vec_free(&info->addresses);
	}
	vec_free(&graph->vertices);
	vec_free(&graph->info);
	vec_free(&graph->spare);
	vec_free(&graph->touched);
	map_free(&graph->by_id);
}
