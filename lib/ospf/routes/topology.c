/*
 * The area's graph (RFC 2328 2.1 and 16.1). Its vertices are routers and transit networks, each
 * described by one LSA. A router's link to a network has a cost, and the network's link back has
 * none. Stub networks lead nowhere, so they stay out of the graph and hang on their router.
 */
#include "ospf/routes/topology.h"

#include "ospf/state/events.h"

struct edges {
	VEC(struct edge) list;
};

const struct lsa *topology_router_lsa(const struct area *area, router_id_t router_id)
{
	return area_find_live_lsa(area, KIND_ROUTER, ls_id_of_router(router_id), router_id);
}

static vertex_t mark_stale(struct area *area, bool is_network, ls_id_t id)
{
	struct graph *graph = &area->routing->graph;
	vertex_t vertex = graph_hold(graph, is_network, id);
	struct vertex_info *info = &graph->info.items[vertex];

	if (info->is_stale)
		graph_release(graph, vertex);
	else
		fifo_push(&area->routing->stale_vertices, vertex);
	info->is_stale = true;
	return vertex;
}

void topology_note_lsa(struct area *area, const struct lsa *lsa)
{
	const vertex_t vertex = mark_stale(area, lsa->header.kind == KIND_NETWORK, lsa->header.id);
	struct vertex_info *info = &area->routing->graph.info.items[vertex];

	if (lsa->header.kind != KIND_NETWORK)
		return;
	vec_each(origin, &info->origins) {
		if (*origin == lsa->header.adv_router) {
			vec_remove(&info->origins, origin);
			break;
		}
	}
	if (!lsa_is_flushed(lsa))
		vec_push(&info->origins, lsa->header.adv_router);
	if (info->origins.count > 1)
		bitmap_add(&area->routing->twins, vertex);
	else
		bitmap_remove(&area->routing->twins, vertex);
}

bool topology_has_twin(const struct area *area, const struct lsa *lsa)
{
	return lsa->header.kind == KIND_NETWORK &&
	       bitmap_has(&area->routing->twins,
			  graph_find(&area->routing->graph, true, lsa->header.id));
}

static void add_edge(struct area *area, struct edges *edges, bool to_network, ls_id_t id,
		     uint32_t cost)
{
	vec_push(&edges->list, (struct edge){
				       .to = graph_hold(&area->routing->graph, to_network, id),
				       .cost = cost,
			       });
}

static void add_prefix(struct area *area, struct prefix prefix, struct advertisement fields)
{
	struct routing *routing = area->ospf->routing;

	advertisement_add(
		routing, destination_for_network(routing, prefix_of(prefix.address, prefix.length)),
		fields);
}

/* Links to other vertices become edges. Prefixes are leaves, which hang on the vertex's anchor. */
static void read_links(struct area *area, vertex_t vertex, const struct lsa *lsa,
		       struct edges *edges)
{
	struct graph *graph = &area->routing->graph;
	const anchor_t anchor = graph->info.items[vertex].anchor;

	for (struct link_walk walk = { .lsa = lsa }; area->ospf->version->next_link(&walk);) {
		const struct vertex_link *link = &walk.link;

		if (link->kind == LINK_TO_PREFIX)
			add_prefix(area, link->prefix,
				   (struct advertisement){ .anchor = anchor,
							   .metric = link->metric,
							   .adv_router = lsa->header.adv_router });
		else if (link->kind != LINK_TO_VIRTUAL_NEIGHBOR || area_is_backbone(area))
			add_edge(area, edges, link->kind == LINK_TO_NETWORK, link->to,
				 link->metric);
		if (link->kind == LINK_TO_NETWORK)
			vec_push(&graph->info.items[vertex].addresses,
				 (struct lan_address){ link->to, link->address });
	}
}

/* 16.1 step 4: an ABR or an ASBR is a destination itself, since other routes start from it. */
static void add_router_entry(struct area *area, const struct lsa *lsa,
			     const struct vertex_info *info)
{
	struct routing *routing = area->ospf->routing;

	if (info->flags & (ROUTER_ABR | ROUTER_ASBR))
		advertisement_add(
			routing, destination_for_router(routing, lsa->header.adv_router),
			(struct advertisement){ .anchor = info->anchor,
						.router = { info->flags, lsa->header.options } });
}

static void read_own_network(struct area *area, const struct network_member *first, anchor_t anchor,
			     struct edges *edges)
{
	const struct root_links *root = &area->routing->root;
	const struct prefix network = first->network;
	const router_id_t router_id = area->ospf->params.router_id;

	add_edge(area, edges, false, ls_id_of_router(router_id), 0);
	for (const struct network_member *member = first;
	     member < root->members.items + root->members.count &&
	     prefix_equal(member->network, network);
	     member++)
		add_edge(area, edges, false, ls_id_of_router(member->router_id), 0);
	if (network.length < 32)
		add_prefix(area, network,
			   (struct advertisement){ .anchor = anchor, .adv_router = router_id });
}

/* Of twins, the chosen one stands first. */
static struct lsa *network_lsa(const struct area *area, const struct vertex_info *info)
{
	return info->origins.count > 0
		       ? area_find_live_lsa(area, KIND_NETWORK, info->id, info->origins.items[0])
		       : NULL;
}

struct lsa *topology_foreign_network_lsa(const struct area *area, ls_id_t id)
{
	const struct graph *graph = &area->routing->graph;
	const vertex_t vertex = graph_find(graph, true, id);

	return vertex != 0 ? network_lsa(area, &graph->info.items[vertex]) : NULL;
}

const struct lsa *topology_network_lsa(const struct area *area, ls_id_t id)
{
	return root_links_network(&area->routing->root, address_named(id)) != NULL
		       ? area_find_live_lsa(area, KIND_NETWORK, id, area->ospf->params.router_id)
		       : topology_foreign_network_lsa(area, id);
}

/* Gives a described vertex an anchor without advertisements, and takes it from any other. */
static anchor_t reset_anchor(struct area *area, vertex_t vertex, bool is_described)
{
	struct routing *routing = area->ospf->routing;
	struct graph *graph = &area->routing->graph;
	struct vertex_info *info = &graph->info.items[vertex];
	bool is_network = graph->vertices.items[vertex].is_network;

	if (info->anchor != 0)
		anchor_remove_advertisements(routing, info->anchor);
	if (is_described && info->anchor == 0) {
		const struct anchor_key key =
			is_network ? (struct anchor_key){ ANCHOR_NETWORK, area,
							  .network_id = info->id }
				   : (struct anchor_key){ ANCHOR_ROUTER, area,
							  .router_id = router_named(info->id) };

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

static void set_flags(struct area_routing *state, vertex_t vertex, uint8_t flags)
{
	const uint8_t listed = ROUTER_ABR | ROUTER_VIRTUAL;
	uint8_t *old = &state->graph.info.items[vertex].flags;

	if ((flags & listed) && !(*old & listed))
		vec_push(&state->abrs, vertex);
	if (!(flags & listed) && (*old & listed)) {
		vec_each(each, &state->abrs)
			if (*each == vertex)
				vec_remove(&state->abrs, each);
	}
	*old = flags;
}

static void read_vertex(struct area *area, vertex_t vertex, struct edges *edges)
{
	struct graph *graph = &area->routing->graph;
	struct vertex_info *info = &graph->info.items[vertex];
	bool is_network = graph->vertices.items[vertex].is_network;
	const struct network_member *own =
		is_network ? root_links_network(&area->routing->root, address_named(info->id))
			   : NULL;
	const struct lsa *lsa = is_network ? network_lsa(area, info)
					   : topology_router_lsa(area, router_named(info->id));
	set_flags(area->routing, vertex,
		  !is_network && lsa != NULL ? area->ospf->version->read_router_flags(lsa) : 0);
	info->is_stale = false;
	info->addresses.count = 0;

	anchor_t anchor = reset_anchor(area, vertex, own != NULL || lsa != NULL);

	edges->list.count = 0;
	if (own != NULL)
		read_own_network(area, own, anchor, edges);
	else if (lsa != NULL)
		read_links(area, vertex, lsa, edges);
	if (lsa != NULL && !is_network)
		add_router_entry(area, lsa, &graph->info.items[vertex]);
	graph_set_edges(graph, vertex, edges->list.items, edges->list.count);
	/* Even with the same edges, its address on a network of ours may have changed. */
	graph_touch(graph, vertex);
	graph_release(graph, vertex);
}

void topology_prefer_origin(struct area *area, vertex_t vertex, router_id_t router_id)
{
	struct graph *graph = &area->routing->graph;
	struct vertex_info *info = &graph->info.items[vertex];
	struct edges edges = { 0 };

	if (info->origins.items[0] == router_id)
		return;
	vec_each(origin, &info->origins)
		if (*origin == router_id)
			*origin = info->origins.items[0];
	info->origins.items[0] = router_id;
	read_vertex(area, graph_hold(graph, true, info->id), &edges);
	vec_free(&edges.list);
}

static bool root_links_equal(const struct root_links *a, const struct root_links *b)
{
	return vec_equal(&a->links.list, &b->links.list) && vec_equal(&a->members, &b->members);
}

bool topology_review_own_links(struct area *area)
{
	struct root_links now = on_root_links_wanted(area);

	area->routing->root_is_stale = !root_links_equal(&now, &area->routing->root);
	root_links_free(&now);
	return area->routing->root_is_stale;
}

static anchor_t attached_anchor(struct area *area, const struct own_link *local)
{
	struct anchor_key key = { ANCHOR_ATTACHED, area, .interface = local->hop.interface };

	return anchor_get(area->ospf->routing, key, NULL);
}

static void mark_own_networks(struct area *area)
{
	map_each(network, &area->routing->root.first_members)
		mark_stale(area, true, network->key.a);
}

static void replace_root_links(struct area *area, struct root_links fresh)
{
	struct routing *routing = area->ospf->routing;
	struct own_links *links = &area->routing->root.links;

	vec_each(local, &links->list) {
		if (local->link.kind != LINK_TO_PREFIX)
			continue;

		anchor_t anchor = attached_anchor(area, local);

		anchor_at(routing, anchor)->is_pinned = true;
		anchor_remove_advertisements(routing, anchor);
		anchor_unpin(routing, anchor);
	}
	mark_own_networks(area);
	root_links_free(&area->routing->root);
	area->routing->root = fresh;
	mark_own_networks(area);
	vec_each(local, &links->list) {
		if (local->link.kind != LINK_TO_PREFIX)
			continue;

		anchor_t anchor = attached_anchor(area, local);

		anchor_update(routing, anchor, 0, hops_single(&routing->hop_sets, local->hop),
			      false);
		add_prefix(
			area, local->link.prefix,
			(struct advertisement){ .anchor = anchor, .metric = local->link.metric });
	}
}

void topology_begin(struct area *area)
{
	const bool may_have_changed = area->routing->root_is_stale ||
				      area->routing->needs_full_run ||
				      event_is_pending(area->ospf, EVENT_OWN_LINKS_CHANGED);

	if (may_have_changed) {
		struct root_links fresh = on_root_links_wanted(area);

		if (root_links_equal(&fresh, &area->routing->root))
			root_links_free(&fresh);
		else
			replace_root_links(area, fresh);
	}
	area->routing->root_is_stale = false;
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
