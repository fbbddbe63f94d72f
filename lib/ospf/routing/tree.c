#include "ospf/routing/tree.h"

#include "ospf/routing/topology.h"

#define MAX_LINK_COST 0xffff

uint32_t tree_find_router(const struct area *area, uint32_t router_id)
{
	const struct graph *graph = &area->routing->graph;
	uint32_t vertex = graph_find(graph, false, router_id);

	return vertex != 0 && graph->vertices.items[vertex].distance != UNREACHABLE ? vertex : 0;
}

static struct link_reader links_of(const struct area *area, uint32_t router_id)
{
	const struct lsa *lsa = topology_router_lsa(area, router_id);

	return lsa != NULL ? router_links(lsa_body(lsa)) : (struct link_reader){ 0 };
}

/* 16.1.1: each of the router's links to the network gives one of its addresses there. */
static uint32_t hops_across(void *context, uint32_t network, uint32_t router)
{
	const struct area *area = context;
	const struct graph *graph = &area->routing->graph;
	struct hop_sets *sets = &area->ospf->routing->hop_sets;
	struct link_reader reader = links_of(area, graph->info.items[router].id);
	struct router_link link;
	uint32_t hops = 0;

	while (router_link_next(&reader, &link))
		if (link.type == LINK_TRANSIT && link.id == graph->info.items[network].id)
			hops = hops_union(
				sets, hops,
				hops_through(sets, graph->vertices.items[network].hops, link.data));
	return hops;
}

/* A virtual link takes the transit area's next hops; 16.3 may improve on them afterwards. */
static bool follow_virtual_link(const struct area *backbone, const struct local_link *local,
				struct root_edge *edge)
{
	const struct area *transit = backbone->ospf->areas.items[local->hop.interface];
	uint32_t peer = tree_find_router(transit, local->link.id);
	const struct vertex *vertex = &transit->routing->graph.vertices.items[peer];

	edge->cost = vertex->distance;
	edge->hops = vertex->hops;
	return peer != 0 && edge->cost <= MAX_LINK_COST;
}

static bool make_root_edge(const struct area *area, const struct local_link *local,
			   struct root_edge *edge)
{
	const struct graph *graph = &area->routing->graph;

	if (local->link.type == LINK_STUB)
		return false;
	edge->to = graph_find(graph, local->link.type == LINK_TRANSIT, local->link.id);
	if (edge->to == 0 || graph_edge(graph, edge->to, area->routing->root) == NULL)
		return false;
	if (local->link.type == LINK_VIRTUAL)
		return follow_virtual_link(area, local, edge);
	edge->cost = local->link.metric;
	edge->hops = hops_single(&area->ospf->routing->hop_sets, local->hop);
	return true;
}

/* Step 4, and TransitCapability from step 2. */
static void publish(struct area *area)
{
	struct area_routing *state = area->routing;

	state->border_routers.count = 0;
	for (uint32_t index = 1; index < state->graph.vertices.count; index++) {
		const struct vertex *vertex = &state->graph.vertices.items[index];
		const struct vertex_info *info = &state->graph.info.items[index];

		if (info->anchor == 0)
			continue;
		anchor_update(area->ospf->routing, info->anchor, vertex->distance, vertex->hops,
			      false);
		if (vertex->distance != UNREACHABLE &&
		    (info->flags & (ROUTER_BORDER | ROUTER_VIRTUAL)))
			vec_push(&state->border_routers, index);
	}
}

void tree_calculate(struct area *area)
{
	VEC(struct root_edge) edges = { 0 };
	struct root_edge edge;

	vec_each(local, &area->routing->local_links.list)
		if (make_root_edge(area, local, &edge))
			vec_push(&edges, edge);
	spf_run(&(struct spf_input){
		.graph = &area->routing->graph,
		.sets = &area->ospf->routing->hop_sets,
		.root = area->routing->root,
		.root_edges = edges.items,
		.root_edge_count = edges.count,
		.hops_across = hops_across,
		.context = area,
	});
	vec_free(&edges);
	publish(area);
}

void tree_resolve_border(struct routing *routing, uint32_t anchor)
{
	const struct anchor_key *key = &anchor_at(routing, anchor)->key;
	const struct graph *graph = &key->area->routing->graph;
	uint32_t index = tree_find_router(key->area, key->id);
	const struct vertex *vertex = &graph->vertices.items[index];

	if (index != 0 && (graph->info.items[index].flags & ROUTER_BORDER))
		anchor_update(routing, anchor, vertex->distance, vertex->hops, false);
	else
		anchor_update(routing, anchor, UNREACHABLE, 0, false);
}

/* Whether the peer's link leads to one of its parents in the tree. */
static bool leads_to_parent(const struct area *area, uint32_t peer, const struct router_link *link)
{
	const struct graph *graph = &area->routing->graph;
	uint32_t parent = graph_find(graph, link->type == LINK_TRANSIT, link->id);
	const struct edge *edge = graph_edge(graph, peer, parent);

	return parent == area->routing->root ||
	       (edge != NULL && graph->vertices.items[parent].distance + edge->back_cost ==
					graph->vertices.items[peer].distance);
}

/* Behind an unnumbered link the peer has no address to name, so one of its host routes serves. */
static uint32_t peer_address(const struct area *area, uint32_t peer)
{
	struct link_reader reader = links_of(area, area->routing->graph.info.items[peer].id);
	struct router_link link;
	uint32_t fallback = 0;

	while (router_link_next(&reader, &link)) {
		if (link.type != LINK_STUB && address_is_unicast(link.data) &&
		    leads_to_parent(area, peer, &link))
			return link.data;
		if (link.type == LINK_STUB && link.data == UINT32_MAX && link.metric == 0)
			fallback = link.id;
	}
	return fallback;
}

bool tree_virtual_route(const struct area *transit, uint32_t peer_id, struct virtual_route *route)
{
	uint32_t peer = tree_find_router(transit, peer_id);
	const struct vertex *vertex = &transit->routing->graph.vertices.items[peer];

	if (peer == 0 || vertex->hops == 0 || vertex->distance > MAX_LINK_COST)
		return false;
	*route = (struct virtual_route){
		.cost = vertex->distance,
		.first_hop = hops_of(&transit->ospf->routing->hop_sets, vertex->hops)->hops[0],
		.peer_address = peer_address(transit, peer),
	};
	return route->peer_address != 0;
}
