#include "ospf/routing/topology.h"

#include "ospf/routing/route.h"

struct edges {
	VEC(struct edge) list;
};

static const struct lsa *live_lsa(const struct area *area, uint32_t type, uint32_t id,
				  uint32_t router)
{
	struct lsa_key key = { area_scope(area), type, id, router };
	const struct lsa *lsa = lsdb_find(&area->ospf->lsdb, &key);

	return lsa == NULL || lsa_is_flushed(lsa) ? NULL : lsa;
}

const struct lsa *topology_router_lsa(const struct area *area, uint32_t router_id)
{
	return live_lsa(area, LSA_ROUTER, router_id, router_id);
}

static struct vertex_info *mark_stale(struct area *area, bool is_network, uint32_t id)
{
	struct graph *graph = &area->routing->graph;
	uint32_t vertex = graph_hold(graph, is_network, id);
	struct vertex_info *info = &graph->info.items[vertex];

	if (info->is_stale)
		graph_release(graph, vertex);
	else
		fifo_push(&area->routing->stale_vertices, vertex);
	info->is_stale = true;
	return info;
}

void topology_note_lsa(struct area *area, const struct lsa *lsa)
{
	struct vertex_info *info =
		mark_stale(area, lsa->header.type == LSA_NETWORK, lsa->header.id);

	if (lsa->header.type != LSA_NETWORK)
		return;
	vec_each(origin, &info->origins) {
		if (*origin == lsa->header.router) {
			vec_remove(&info->origins, origin);
			break;
		}
	}
	if (!lsa_is_flushed(lsa))
		vec_push(&info->origins, lsa->header.router);
}

void topology_note_own_network(struct area *area, uint32_t address)
{
	mark_stale(area, true, address);
}

static void add_edge(struct area *area, struct edges *edges, bool to_network, uint32_t id,
		     uint32_t cost)
{
	vec_push(&edges->list, (struct edge){
				       .to = graph_hold(&area->routing->graph, to_network, id),
				       .cost = cost,
			       });
}

static void add_prefix(struct area *area, uint32_t address, uint32_t mask, struct source claim)
{
	if (mask_is_contiguous(mask))
		source_add(area->ospf->routing, prefix_from_mask(address, mask), claim);
}

static void read_router(struct area *area, const struct lsa *lsa, uint32_t anchor,
			struct edges *edges)
{
	struct link_reader reader = router_links(lsa_body(lsa));
	uint8_t flags = lsa_body(lsa)[0];
	struct router_link link;

	while (router_link_next(&reader, &link)) {
		if (link.type == LINK_STUB)
			add_prefix(area, link.id, link.data,
				   (struct source){ .anchor = anchor, .metric = link.metric });
		else if (link.type == LINK_TRANSIT || link.type == LINK_POINT_TO_POINT ||
			 (link.type == LINK_VIRTUAL && area_is_backbone(area)))
			add_edge(area, edges, link.type == LINK_TRANSIT, link.id, link.metric);
	}
	if (flags & (ROUTER_BORDER | ROUTER_BOUNDARY))
		source_add(area->ospf->routing, router_prefix(lsa->header.id),
			   (struct source){ .anchor = anchor,
					    .detail = ROUTER_DETAIL(flags, lsa->header.options) });
}

static void read_network(struct area *area, const struct lsa *lsa, uint32_t anchor,
			 struct edges *edges)
{
	for (uint32_t i = 0; i < network_router_count(&lsa->header); i++)
		add_edge(area, edges, false, network_router(lsa_body(lsa), i), 0);
	add_prefix(area, lsa->header.id, get32(lsa_body(lsa)),
		   (struct source){ .anchor = anchor, .detail = lsa->header.router });
}

/* Like our router-LSA, our network-LSA may lag behind the facts, or be a stale one sent back. */
static void read_own_network(struct area *area, const struct interface *interface, uint32_t anchor,
			     struct edges *edges)
{
	uint32_t router_id = area->ospf->params.router_id;

	add_edge(area, edges, false, router_id, 0);
	vec_each(neighbor, &interface->neighbors)
		if (neighbor_counts_as_full(*neighbor))
			add_edge(area, edges, false, (*neighbor)->router_id, 0);
	add_prefix(area, interface_address(interface), mask_of(interface->params.address.length),
		   (struct source){ .anchor = anchor, .detail = router_id });
}

static const struct interface *own_network(const struct area *area, uint32_t id)
{
	vec_each(interface, &area->interfaces)
		if (interface_address(*interface) == id &&
		    local_links_is_network_origin(*interface))
			return *interface;
	return NULL;
}

/* Twins live only until the address's new owner flushes the old one; any fixed choice will do. */
static const struct lsa *network_lsa(const struct area *area, const struct vertex_info *info)
{
	uint32_t chosen = 0;

	vec_each(origin, &info->origins)
		chosen = GREATER(chosen, *origin);
	return live_lsa(area, LSA_NETWORK, info->id, chosen);
}

const struct lsa *topology_network_lsa(const struct area *area, uint32_t id)
{
	const struct graph *graph = &area->routing->graph;

	const uint32_t vertex = graph_find(graph, true, id);

	if (own_network(area, id) != NULL)
		return live_lsa(area, LSA_NETWORK, id, area->ospf->params.router_id);
	return vertex != 0 ? network_lsa(area, &graph->info.items[vertex]) : NULL;
}

/* Gives a described vertex an anchor without sources, and takes it from any other. */
static uint32_t reset_anchor(struct area *area, uint32_t vertex, bool is_described)
{
	struct routing *routing = area->ospf->routing;
	struct graph *graph = &area->routing->graph;
	struct vertex_info *info = &graph->info.items[vertex];
	bool is_network = graph->vertices.items[vertex].is_network;

	if (info->anchor != 0)
		anchor_remove_sources(routing, info->anchor);
	if (is_described && info->anchor == 0) {
		struct anchor_key key = { is_network ? ANCHOR_NETWORK : ANCHOR_ROUTER, area,
					  info->id, 0 };

		info->anchor = anchor_get(routing, key, NULL);
		anchor_at(routing, info->anchor)->is_pinned = true;
		graph_hold(graph, is_network, info->id);
	} else if (!is_described && info->anchor != 0) {
		anchor_unpin(routing, info->anchor);
		info->anchor = 0;
		graph_release(graph, vertex);
	}
	return info->anchor;
}

static void set_flags(struct area_routing *state, uint32_t vertex, uint8_t flags)
{
	const uint8_t listed = ROUTER_BORDER | ROUTER_VIRTUAL;
	uint8_t *old = &state->graph.info.items[vertex].flags;

	if ((flags & listed) && !(*old & listed))
		vec_push(&state->border_routers, vertex);
	if (!(flags & listed) && (*old & listed)) {
		vec_each(each, &state->border_routers)
			if (*each == vertex)
				vec_remove(&state->border_routers, each);
	}
	*old = flags;
}

static void read_vertex(struct area *area, uint32_t vertex, struct edges *edges)
{
	struct graph *graph = &area->routing->graph;
	struct vertex_info *info = &graph->info.items[vertex];
	bool is_network = graph->vertices.items[vertex].is_network;
	const struct interface *own = is_network ? own_network(area, info->id) : NULL;
	const struct lsa *lsa =
		is_network ? network_lsa(area, info) : topology_router_lsa(area, info->id);
	set_flags(area->routing, vertex, !is_network && lsa != NULL ? lsa_body(lsa)[0] : 0);
	info->is_stale = false;

	uint32_t anchor = reset_anchor(area, vertex, own != NULL || lsa != NULL);

	edges->list.count = 0;
	if (own != NULL)
		read_own_network(area, own, anchor, edges);
	else if (lsa != NULL && is_network)
		read_network(area, lsa, anchor, edges);
	else if (lsa != NULL)
		read_router(area, lsa, anchor, edges);
	graph_set_edges(graph, vertex, edges->list.items, edges->list.count);
	/* Even with the same edges, its address on a network of ours may have changed. */
	graph_touch(graph, vertex);
	graph_release(graph, vertex);
}

bool topology_local_links_changed(const struct area *area)
{
	struct local_links now = { 0 };

	local_links_collect(area, &now);

	bool changed = !vec_equal(&now.list, &area->routing->local_links.list);

	vec_free(&now.list);
	return changed;
}

static uint32_t attached_anchor(struct area *area, const struct local_link *local)
{
	struct anchor_key key = { ANCHOR_ATTACHED, area, local->hop.interface, 0 };

	return anchor_get(area->ospf->routing, key, NULL);
}

static void read_local_links(struct area *area)
{
	struct routing *routing = area->ospf->routing;
	struct local_links *links = &area->routing->local_links;

	vec_each(local, &links->list) {
		if (local->link.type != LINK_STUB)
			continue;

		uint32_t anchor = attached_anchor(area, local);

		anchor_at(routing, anchor)->is_pinned = true;
		anchor_remove_sources(routing, anchor);
		anchor_unpin(routing, anchor);
	}
	local_links_collect(area, links);
	vec_each(local, &links->list) {
		if (local->link.type != LINK_STUB)
			continue;

		uint32_t anchor = attached_anchor(area, local);

		anchor_update(routing, anchor, 0, hops_single(&routing->hop_sets, local->hop),
			      false);
		add_prefix(area, local->link.id, local->link.data,
			   (struct source){ .anchor = anchor, .metric = local->link.metric });
	}
}

void topology_begin(struct area *area)
{
	if (topology_local_links_changed(area))
		read_local_links(area);
	area->routing->read_until = area->routing->stale_vertices.tail;
}

bool topology_read(struct area *area, uint32_t budget)
{
	struct area_routing *state = area->routing;
	struct edges edges = { 0 };

	for (; budget > 0 && state->stale_vertices.head != state->read_until; budget--)
		read_vertex(area, fifo_pop(&state->stale_vertices), &edges);
	vec_free(&edges.list);
	return state->stale_vertices.head == state->read_until;
}
