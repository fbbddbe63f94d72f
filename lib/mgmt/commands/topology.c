/* Each area's graph, as SPF sees it. */
#include "mgmt/commands.h"
#include "ospf/routing/catalog.h"

#define VERTICES_PER_SLICE 1024
#define TEXT_PER_SLICE 32768

struct position {
	uint32_t area_index, wanted_area;
};

static const char *kind_of(const struct graph *graph, uint32_t vertex)
{
	return graph->vertices.items[vertex].is_network ? "network" : "router";
}

static json_t *json_link(const struct graph *graph, uint32_t to, uint32_t cost, uint32_t back_cost)
{
	return JSON_FIELDS(
		{ "kind", json_text(kind_of(graph, to)) },
		{ "id", json_address(graph->info.items[to].id) }, { "cost", json_count(cost) },
		{ "back_cost", back_cost != UNREACHABLE ? json_count(back_cost) : json_null() });
}

/* The graph holds no edges of the root's own. */
static uint32_t cost_from_root(const struct area_routing *state, uint32_t vertex)
{
	uint32_t cost = UNREACHABLE;

	vec_each(edge, &state->spf.root_edges)
		if (edge->to == vertex)
			cost = LESSER(cost, edge->cost);
	return cost;
}

static json_t *json_links(const struct area_routing *state, uint32_t index)
{
	const struct graph *graph = &state->graph;
	const struct vertex *vertex = &graph->vertices.items[index];
	json_t *links = json_array();

	for (uint32_t i = 0; i < vertex->edge_count; i++) {
		const struct edge *edge = &vertex->edges[i];

		json_array_append_new(links, json_link(graph, edge->to, edge->cost,
						       edge->to == state->spf.root
							       ? cost_from_root(state, index)
							       : edge->back_cost));
	}
	if (index != state->spf.root)
		return links;
	vec_each(edge, &state->spf.root_edges) {
		const struct edge *back = graph_edge(graph, edge->to, index);

		json_array_append_new(links, json_link(graph, edge->to, edge->cost,
						       back != NULL ? back->cost : UNREACHABLE));
	}
	return links;
}

static void add_vertex(struct reply *reply, const struct area *area, uint32_t index)
{
	const struct area_routing *state = area->routing;
	const struct vertex *vertex = &state->graph.vertices.items[index];
	const struct vertex_info *info = &state->graph.info.items[index];

	if (info->anchor == 0 && index != state->spf.root)
		return;
	reply_row(
		reply, area->params.id, (uint64_t)vertex->is_network << 32 | info->id,
		JSON_FIELDS(
			{ "area", json_address(area->params.id) },
			{ "kind", json_text(kind_of(&state->graph, index)) },
			{ "id", json_address(info->id) },
			{ "hostname",
			  vertex->is_network ? json_null() : json_hostname(reply->view, info->id) },
			{ "self", json_boolean(index == state->spf.root) },
			{ "distance", vertex->distance != UNREACHABLE ? json_count(vertex->distance)
								      : json_null() },
			{ "links", json_links(state, index) }));
}

static bool add_vertices(struct reply *reply)
{
	const struct ospf *ospf = reply->view->ospf;
	struct position *at = reply->state;

	for (int count = 0; count < VERTICES_PER_SLICE && reply->text.count < TEXT_PER_SLICE;
	     count++) {
		if (at->area_index == ospf->areas.count)
			return false;

		const struct area *area = ospf->areas.items[at->area_index];
		bool is_wanted =
			area->interfaces.count > 0 && (argument_value(reply, "area") == NULL ||
						       area->params.id == at->wanted_area);

		if (is_wanted && ++reply->cursor < area->routing->graph.vertices.count) {
			add_vertex(reply, area, reply->cursor);
		} else {
			at->area_index++;
			reply->cursor = 0;
		}
	}
	return true;
}

void run_topology(struct reply *reply)
{
	struct position *at = reply_keep_state(reply, sizeof(*at), NULL);

	if (!argument_id(reply, "area", &at->wanted_area))
		return;
	if (argument_value(reply, "area") != NULL &&
	    ospf_area(reply->view->ospf, at->wanted_area) == NULL) {
		reply_error(reply, "the router is not in area %s", ADDRESS_TEXT(at->wanted_area));
		return;
	}
	reply_style(reply, "graphviz");
	reply->more = add_vertices;
}
