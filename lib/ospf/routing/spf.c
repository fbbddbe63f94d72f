#include "ospf/routing/spf.h"

#define ROUTER_BIT 0x80000000U

/*
 * The candidate list: a heap of keys that sort by distance, then networks before routers (step 3).
 * A vertex that comes closer is added again, and its old key is passed over later.
 */
struct candidates {
	VEC(uint64_t) keys;
};

static void candidates_add(struct candidates *heap, uint64_t key)
{
	uint32_t at = heap->keys.count;

	vec_push(&heap->keys, key);
	for (; at > 0 && key < heap->keys.items[(at - 1) / 2]; at = (at - 1) / 2)
		heap->keys.items[at] = heap->keys.items[(at - 1) / 2];
	heap->keys.items[at] = key;
}

static uint64_t candidates_take(struct candidates *heap)
{
	uint64_t *keys = heap->keys.items;
	uint64_t first = keys[0], last = keys[--heap->keys.count];
	uint32_t at = 0;

	for (uint32_t child; (child = at * 2 + 1) < heap->keys.count; at = child) {
		child += keys[child + 1] < keys[child];
		if (last <= keys[child])
			break;
		keys[at] = keys[child];
	}
	keys[at] = last;
	return first;
}

/* Step 2d. */
static void offer(const struct spf_input *input, struct candidates *heap, uint32_t index,
		  uint32_t distance, uint32_t hops)
{
	struct vertex *vertex = &input->graph->vertices.items[index];

	if (distance < vertex->distance) {
		vertex->distance = distance;
		vertex->hops = hops;
		candidates_add(heap, (uint64_t)distance << 32 |
					     (vertex->is_network ? 0 : ROUTER_BIT) | index);
	} else if (distance == vertex->distance && distance < UNREACHABLE) {
		vertex->hops = hops_union(input->sets, vertex->hops, hops);
	}
}

/* Step 2. */
static void examine(const struct spf_input *input, struct candidates *heap, uint32_t index)
{
	const struct vertex *vertices = input->graph->vertices.items;
	const struct vertex *vertex = &vertices[index];
	bool is_attached =
		vertex->is_network && hops_of(input->sets, vertex->hops)->direct_count > 0;

	for (uint32_t i = 0; i < vertex->edge_count; i++) {
		const struct edge *edge = &vertex->edges[i];
		uint32_t distance = vertex->distance + edge->cost;

		/* The root has no edges of its own here, so none leads back to it. */
		if (edge->back_cost == UNREACHABLE || distance > vertices[edge->to].distance)
			continue;
		offer(input, heap, edge->to, distance,
		      is_attached ? input->hops_across(input->context, index, edge->to)
				  : vertex->hops);
	}
}

void spf_run(const struct spf_input *input)
{
	struct graph *graph = input->graph;
	struct candidates heap = { 0 };

	vec_each(vertex, &graph->vertices) {
		vertex->distance = UNREACHABLE;
		vertex->hops = 0;
	}
	graph->vertices.items[input->root].distance = 0;
	for (uint32_t i = 0; i < input->root_edge_count; i++) {
		const struct root_edge *edge = &input->root_edges[i];

		offer(input, &heap, edge->to, edge->cost, edge->hops);
	}
	while (heap.keys.count > 0) {
		uint64_t key = candidates_take(&heap);
		uint32_t index = (uint32_t)key & ~ROUTER_BIT;

		if (key >> 32 == graph->vertices.items[index].distance)
			examine(input, &heap, index);
	}
	vec_free(&heap.keys);
}
