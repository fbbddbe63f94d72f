/*
 * Where the tree meets this router (RFC 2328 16.1.1). A next hop is set where a path leaves us. To
 * a neighbour on a point-to-point link, it is that neighbour's address. To a LAN it is only our
 * interface, and to a router on that LAN it is the address that the router's own LSA gives.
 */
#include "ospf/routes/tree.h"

#include "ospf/routes/internal.h"
#include "ospf/routes/topology.h"
#include "ospf/state/departures.h"

vertex_t tree_find_router(const struct area *area, router_id_t router_id)
{
	const struct graph *graph = &area->routing->graph;
	vertex_t vertex = graph_find(graph, false, ls_id_of_router(router_id));

	return vertex != 0 && graph->vertices.items[vertex].distance != UNREACHABLE ? vertex : 0;
}

/* 16.1.1: each of the router's links to the network gives one of its addresses there. */
static hops_t hops_across(void *context, vertex_t network, vertex_t router)
{
	const struct area *area = context;
	const struct graph *graph = &area->routing->graph;
	struct hop_sets *sets = &area->ospf->routing->hop_sets;
	hops_t hops = 0;

	vec_each(lan, &graph->info.items[router].addresses)
		if (lan->network_id == graph->info.items[network].id)
			hops = hops_union(sets, hops,
					  hops_through(sets, graph->vertices.items[network].hops,
						       lan->address));
	return hops;
}

/* A virtual link takes the transit area's next hops; 16.3 may improve on them afterwards. */
static bool follow_virtual_link(const struct area *backbone, const struct own_link *local,
				struct root_edge *edge)
{
	const struct area *transit = backbone->ospf->areas.items[local->transit_area];
	vertex_t peer = tree_find_router(transit, router_named(local->link.to));
	const struct vertex *vertex = &transit->routing->graph.vertices.items[peer];

	edge->hops = ospf_departs(backbone->ospf, DEPART_VIRTUAL_NEXT_HOPS) ? vertex->hops : 0;
	return peer != 0 && vertex->distance <= MAX_LINK_METRIC;
}

static bool make_root_edge(const struct area *area, const struct own_link *local,
			   struct root_edge *edge)
{
	const struct graph *graph = &area->routing->graph;

	if (local->link.kind == LINK_TO_PREFIX)
		return false;
	edge->to = graph_find(graph, local->link.kind == LINK_TO_NETWORK, local->link.to);
	if (edge->to == 0 || graph_edge(graph, edge->to, area->routing->spf.root) == NULL)
		return false;
	edge->cost = local->link.metric;
	if (local->link.kind == LINK_TO_VIRTUAL_NEIGHBOR)
		return follow_virtual_link(area, local, edge);
	edge->hops = hops_single(&area->ospf->routing->hop_sets, local->hop);
	return true;
}

/* Touches the vertices at the ends of the root's edges, if those have changed. */
static void update_root_edges(struct area *area)
{
	struct spf *spf = &area->routing->spf;
	__typeof__(spf->root_edges) old = spf->root_edges;
	struct root_edge edge;

	memset(&spf->root_edges, 0, sizeof(spf->root_edges));
	vec_each(local, &area->routing->root.links.list)
		if (make_root_edge(area, local, &edge))
			vec_push(&spf->root_edges, edge);
	if (!vec_equal(&old, &spf->root_edges)) {
		vec_each(each, &old)
			graph_touch(spf->graph, each->to);
		vec_each(each, &spf->root_edges)
			graph_touch(spf->graph, each->to);
	}
	vec_free(&old);
}

void tree_calculate(struct area *area)
{
	struct area_routing *state = area->routing;

	update_root_edges(area);
	state->ran_in_full = state->needs_full_run || !spf_repair(&state->spf);
	if (state->ran_in_full)
		spf_run(&state->spf);
	state->needs_full_run = false;
	state->published = 0;
}

bool tree_publish(struct area *area, uint32_t budget)
{
	struct area_routing *state = area->routing;
	uint32_t count =
		state->ran_in_full ? state->graph.vertices.count : state->spf.revised.count;

	for (; budget > 0 && state->published < count; budget--, state->published++) {
		vertex_t index = state->ran_in_full ? state->published
						    : state->spf.revised.items[state->published];
		const struct vertex *vertex = &state->graph.vertices.items[index];
		anchor_t anchor = state->graph.info.items[index].anchor;

		if (anchor != 0)
			anchor_update(area->ospf->routing, anchor, vertex->distance, vertex->hops,
				      false);
	}
	return state->published == count;
}

void tree_init(struct area *area)
{
	struct area_routing *state = area->routing;

	state->spf = (struct spf){
		.graph = &state->graph,
		.sets = &area->ospf->routing->hop_sets,
		.root = graph_hold(&state->graph, false,
				   ls_id_of_router(area->ospf->params.router_id)),
		.hops_across = hops_across,
		.context = area,
	};
	state->needs_full_run = true;
}

void tree_free(struct area *area)
{
	struct spf *spf = &area->routing->spf;

	graph_free(spf->graph);
	candidates_free(&spf->candidates);
	vec_free(&spf->root_edges);
	vec_free(&spf->revised);
}

void tree_resolve_abr(struct routing *routing, anchor_t anchor)
{
	const struct anchor_key *key = &anchor_at(routing, anchor)->key;
	const struct graph *graph = &key->area->routing->graph;
	vertex_t index = tree_find_router(key->area, key->router_id);
	const struct vertex *vertex = &graph->vertices.items[index];

	if (index != 0 && (graph->info.items[index].flags & ROUTER_ABR))
		anchor_update(routing, anchor, vertex->distance, vertex->hops, false);
	else
		anchor_update(routing, anchor, UNREACHABLE, 0, false);
}

/* Whether the peer's link leads to one of its parents in the tree. */
static bool leads_to_parent(const struct area *area, vertex_t peer, const struct vertex_link *link)
{
	const struct graph *graph = &area->routing->graph;
	vertex_t parent = graph_find(graph, link->kind == LINK_TO_NETWORK, link->to);
	const struct edge *edge = graph_edge(graph, peer, parent);

	uint32_t distance = graph->vertices.items[peer].distance;

	if (parent != area->routing->spf.root)
		return edge != NULL &&
		       graph->vertices.items[parent].distance + edge->back_cost == distance;
	vec_each(own, &area->routing->spf.root_edges)
		if (own->to == peer && own->cost == distance)
			return true;
	return false;
}

static bool has_intra_area_route(const struct area *area, ipv4_t address)
{
	struct route route;

	internal_lookup(area->ospf->routing, address, &route);
	return route.type == PATH_INTRA_AREA;
}

/*
 * The peer's address on the link by which the tree reaches it. If that is unnumbered, or hidden
 * (RFC 6860 4.2), one of its host routes serves, or else another link's address.
 */
static ipv4_t peer_address(const struct area *area, vertex_t peer)
{
	const router_id_t peer_id = router_named(area->routing->graph.info.items[peer].id);
	struct link_walk walk = { .lsa = topology_router_lsa(area, peer_id) };
	const struct vertex_link *link = &walk.link;
	ipv4_t host = 0, other = 0, hidden = 0;

	while (area->ospf->version->next_link(&walk)) {
		if (link->prefix.length == 32 && link->metric == 0 &&
		    (host == 0 || link->prefix.address == (ipv4_t)peer_id))
			host = link->prefix.address;
		if (!address_is_unicast(link->address))
			continue;
		if (!leads_to_parent(area, peer, link))
			other = other == 0 && has_intra_area_route(area, link->address)
					? link->address
					: other;
		else if (has_intra_area_route(area, link->address))
			return link->address;
		else if (hidden == 0)
			hidden = link->address;
	}
	if (host != 0)
		return host;
	return other != 0 ? other : hidden;
}

bool tree_virtual_route(const struct area *transit, router_id_t peer_id,
			struct virtual_route *route)
{
	vertex_t peer = tree_find_router(transit, peer_id);
	const struct vertex *vertex = &transit->routing->graph.vertices.items[peer];

	if (peer == 0 || vertex->hops == 0 || vertex->distance > MAX_LINK_METRIC)
		return false;
	*route = (struct virtual_route){
		.cost = vertex->distance,
		.first_hop = hops_of(&transit->ospf->routing->hop_sets, vertex->hops)->hops[0],
		.peer_address = peer_address(transit, peer),
	};
	return route->peer_address != 0;
}
