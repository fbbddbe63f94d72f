#include "ospf/routes/twins.h"

#include "ospf/routes/topology.h"

struct search {
	const struct area_routing *state;
	struct bitmap reached;
	VEC(vertex_t) pending;
};

static void reach(struct search *search, vertex_t vertex)
{
	if (!bitmap_has(&search->state->twins, vertex) && bitmap_add(&search->reached, vertex))
		vec_push(&search->pending, vertex);
}

static struct bitmap reach_around_twins(const struct area_routing *state)
{
	const struct graph *graph = &state->graph;
	struct search search = { .state = state };

	vec_each(local, &state->root.links.list) {
		const vertex_t to =
			graph_find(graph, local->link.kind == LINK_TO_NETWORK, local->link.to);

		if (local->link.kind != LINK_TO_PREFIX && to != 0 &&
		    graph_edge(graph, to, state->spf.root) != NULL)
			reach(&search, to);
	}
	while (search.pending.count > 0) {
		const struct vertex *vertex =
			&graph->vertices.items[search.pending.items[--search.pending.count]];

		each_edge(edge, vertex)
			if (edge->back_cost != UNREACHABLE)
				reach(&search, edge->to);
	}
	vec_free(&search.pending);
	return search.reached;
}

struct merit {
	uint32_t evidence;
	uint32_t born_at; /* milliseconds, modulo 2^32 */
	router_id_t origin;
};

static struct merit merit_of(const struct area *area, const struct bitmap *reached,
			     vertex_t network, router_id_t origin)
{
	const struct graph *graph = &area->routing->graph;
	const struct lsa *lsa =
		area_find_live_lsa(area, KIND_NETWORK, graph->info.items[network].id, origin);
	const vertex_t router = graph_find(graph, false, ls_id_of_router(origin));
	const bool links_to_it = router != 0 && graph_edge(graph, router, network) != NULL;

	return (struct merit){ 2U * links_to_it + bitmap_has(reached, router),
			       lsa->installed_at - (uint32_t)SECONDS(lsa->header.age), origin };
}

static bool is_better(struct merit a, struct merit b)
{
	if (a.evidence != b.evidence)
		return a.evidence > b.evidence;
	return a.born_at != b.born_at ? (int32_t)(a.born_at - b.born_at) > 0 : a.origin > b.origin;
}

void twins_choose(struct area *area)
{
	const struct area_routing *state = area->routing;
	vertex_t network = bitmap_next(&state->twins, 0);

	if (network == BITMAP_END)
		return;

	struct bitmap reached = reach_around_twins(state);

	for (; network != BITMAP_END; network = bitmap_next(&state->twins, network + 1)) {
		const struct vertex_info *info = &state->graph.info.items[network];
		struct merit best = merit_of(area, &reached, network, info->origins.items[0]);

		vec_each(origin, &info->origins) {
			const struct merit merit = merit_of(area, &reached, network, *origin);

			if (is_better(merit, best))
				best = merit;
		}
		topology_prefer_origin(area, network, best.origin);
	}
	bitmap_free(&reached);
}
