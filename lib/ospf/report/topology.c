#include "ospf/topology.h"

#include "ospf/routes/route_db.h"

static uint32_t cost_or_none(uint32_t cost)
{
	return cost != UNREACHABLE ? cost : OSPF_NO_COST;
}

static void add_edge(struct ospf_vertex *report, const struct graph *graph, struct edge edge)
{
	vec_push(&report->edges, (struct ospf_edge){ graph->vertices.items[edge.to].is_network,
						     graph->info.items[edge.to].id, edge.cost,
						     cost_or_none(edge.back_cost) });
}

/* The graph holds no edges of the root's own. */
static uint32_t cost_from_root(const struct area_routing *state, vertex_t vertex)
{
	uint32_t cost = UNREACHABLE;

	vec_each(edge, &state->spf.root_edges)
		if (edge->to == vertex)
			cost = LESSER(cost, edge->cost);
	return cost;
}

static void report_vertex(const struct area *area, vertex_t index, struct ospf_vertex *report)
{
	const struct area_routing *state = area->routing;
	const struct graph *graph = &state->graph;
	const struct vertex *vertex = &graph->vertices.items[index];

	report->area_id = area->params.id;
	report->is_network = vertex->is_network;
	report->is_self = index == state->spf.root;
	report->id = graph->info.items[index].id;
	report->distance = cost_or_none(vertex->distance);
	report->edges.count = 0;
	each_edge(edge, vertex)
		add_edge(report, graph,
			 (struct edge){ edge->to, edge->cost,
					edge->to == state->spf.root ? cost_from_root(state, index)
								    : edge->back_cost });
	if (!report->is_self)
		return;
	vec_each(edge, &state->spf.root_edges) {
		const struct edge *back = graph_edge(graph, edge->to, index);

		add_edge(report, graph,
			 (struct edge){ edge->to, edge->cost,
					back != NULL ? back->cost : UNREACHABLE });
	}
}

bool ospf_next_vertex(const struct ospf *ospf, struct ospf_vertex_cursor *cursor,
		      struct ospf_vertex *vertex)
{
	for (; cursor->area < ospf->areas.count; cursor->area++, cursor->vertex = 0) {
		const struct area *area = ospf->areas.items[cursor->area];
		const struct area_routing *state = area->routing;

		while (area->interfaces.count > 0 &&
		       ++cursor->vertex < state->graph.vertices.count) {
			if (state->graph.info.items[cursor->vertex].anchor != 0 ||
			    cursor->vertex == state->spf.root) {
				report_vertex(area, cursor->vertex, vertex);
				return true;
			}
		}
	}
	return false;
}

bool ospf_has_area(const struct ospf *ospf, area_id_t area_id)
{
	return ospf_area(ospf, area_id) != NULL;
}
