#include "ospf/report/reasons.h"

#include "ospf/routes/default_route.h"
#include "ospf/routes/external.h"

/* A next hop across a network of ours is, at that network's vertex, still only an interface. */
static bool leads_by(const struct routing *routing, hops_t hops, struct next_hop hop)
{
	const struct hop_set *set = hops_of(&routing->hop_sets, hops);

	for (uint32_t i = 0; i < set->count; i++)
		if (set->hops[i].interface == hop.interface &&
		    (set->hops[i].via == hop.via || set->hops[i].via == 0))
			return true;
	return false;
}

/* Returns 0 if the vertex hangs from the root. */
static vertex_t parent_of(const struct area *area, vertex_t index, struct next_hop hop)
{
	const struct routing *routing = area->ospf->routing;
	const struct vertex *vertices = area->routing->graph.vertices.items;
	const struct vertex *vertex = &vertices[index];

	vec_each(edge, &area->routing->spf.root_edges)
		if (edge->to == index && edge->cost == vertex->distance &&
		    leads_by(routing, edge->hops, hop))
			return 0;
	each_edge(edge, vertex)
		if (vertices[edge->to].distance + edge->back_cost == vertex->distance &&
		    leads_by(routing, vertices[edge->to].hops, hop))
			return edge->to;
	return 0;
}

static void walk_tree(const struct anchor_key *key, struct next_hop hop, struct path_steps *steps)
{
	const struct graph *graph = &key->area->routing->graph;
	uint32_t path[MAX_PATH_STEPS], count = 0;

	for (vertex_t index =
		     graph_find(graph, key->kind == ANCHOR_NETWORK,
				key->kind == ANCHOR_NETWORK ? key->network_id
							    : ls_id_of_router(key->router_id));
	     index != 0 && count < MAX_PATH_STEPS; index = parent_of(key->area, index, hop))
		path[count++] = index;
	while (count-- > 0)
		vec_push(&steps->list,
			 (struct path_step){
				 .area = key->area,
				 .is_network = graph->vertices.items[path[count]].is_network,
				 .id = graph->info.items[path[count]].id,
				 .cost = graph->vertices.items[path[count]].distance,
			 });
}

/* 16.3 may lower the cost and leave the next hops. */
static bool is_improved_by_transit(const struct routing *routing, const struct route *route)
{
	return route_is_internal(route) && route->path_count > 0 &&
	       (route->uses_transit ||
		anchor_at(routing, route->paths[0]->anchor)->cost + route->paths[0]->metric !=
			route->cost);
}

/* 16.3: the summary of a transit area that gave the route this next hop, or NULL. */
static const struct advertisement *
transit_advertisement(const struct routing *routing, const struct route *route, struct next_hop hop)
{
	each_advertisement(advert, routing, destination_at(routing, route->paths[0]->destination)) {
		const struct anchor *anchor = anchor_at(routing, advert->anchor);

		if (anchor->key.kind == ANCHOR_ABR && anchor->key.area->routing->role.is_transit &&
		    anchor->cost + advert->metric == route->cost &&
		    leads_by(routing, anchor->hops, hop))
			return advert;
	}
	return NULL;
}

static const struct advertisement *advertisement_for(const struct routing *routing,
						     const struct route *route, struct next_hop hop)
{
	const struct advertisement *advert = is_improved_by_transit(routing, route)
						     ? transit_advertisement(routing, route, hop)
						     : NULL;

	for (uint32_t i = 0; advert == NULL && i < route->path_count; i++)
		if (leads_by(routing, anchor_at(routing, route->paths[i]->anchor)->hops, hop))
			advert = route->paths[i];
	return advert;
}

void explain_path(struct routing *routing, const struct route *route, struct next_hop hop,
		  struct path_steps *steps)
{
	const struct advertisement *advert = advertisement_for(routing, route, hop);

	if (advert == NULL)
		return;

	const struct anchor_key *key = &anchor_at(routing, advert->anchor)->key;
	struct route inner;

	if (key->kind == ANCHOR_EXTERNAL) {
		external_path(routing, key, &inner);
		explain_path(routing, &inner, hop, steps);
	} else if (key->kind != ANCHOR_ATTACHED) {
		walk_tree(key, hop, steps);
	}
	/* A router's own entry adds nothing to its vertex. */
	if (key->kind != ANCHOR_ROUTER || !destination_at(routing, advert->destination)->is_router)
		vec_push(&steps->list, (struct path_step){ .area = key->area,
							   .advert = advert,
							   .cost = route->cost });
}

void explain_offer(struct routing *routing, const struct advertisement *advert, struct route *offer)
{
	const struct anchor *anchor = anchor_at(routing, advert->anchor);
	enum path_type type = anchor->key.kind == ANCHOR_ABR ? PATH_INTER_AREA : PATH_INTRA_AREA;

	if (anchor->key.kind == ANCHOR_EXTERNAL)
		type = advert->is_type2 ? PATH_EXTERNAL_2 : PATH_EXTERNAL_1;
	route_reset(offer, type, anchor->key.area,
		    LESSER(anchor->cost + (advert->is_type2 ? 0 : advert->metric), UNREACHABLE));
	offer->type2_cost = advert->is_type2 ? advert->metric : 0;
	route_add_path(routing, offer, advert);
}

static const char *why_unreachable(struct routing *routing, const struct anchor_key *key)
{
	struct anchor_key to_router = *key;
	struct route route;

	if (key->kind == ANCHOR_ABR)
		return "its advertising router is unreachable, or no area border router";
	if (key->kind != ANCHOR_EXTERNAL)
		return "no path of two-way links leads to it in its area";
	to_router.forward = 0;
	external_path(routing, &to_router, &route);
	return route.type == PATH_NONE
		       ? "its advertising router is unreachable, or no AS boundary router"
		       : "its forwarding address has no route inside the AS that may be used";
}

/* 16.4 step 6, for two externals of one type. */
static const char *why_external_lost(const struct routing *routing, const struct route *route,
				     const struct route *offer)
{
	if (offer->type2_cost > route->type2_cost)
		return "its type 2 metric is higher";
	if (anchor_at(routing, route->paths[0]->anchor)->is_preferred &&
	    !anchor_at(routing, offer->paths[0]->anchor)->is_preferred)
		return "a path inside an area other than the backbone is preferred (RFC 2328 "
		       "16.4.1)";
	return offer->cost > route->cost
		       ? "its cost is higher"
		       : "an equivalent LSA with the same forwarding address is preferred";
}

const char *explain_loss(struct routing *routing, const struct route *route,
			 const struct advertisement *advert)
{
	static const char *const better_types[PATH_NONE] = {
		[PATH_INTRA_AREA] = "an intra-area route is preferred, whatever it costs",
		[PATH_DISCARD] = "one of our own area ranges has this prefix",
		[PATH_INTER_AREA] = "an inter-area route is preferred, whatever it costs",
		[PATH_EXTERNAL_1] = "a type 1 external is preferred, whatever it costs",
	};
	const struct anchor *anchor = anchor_at(routing, advert->anchor);
	struct route offer;

	explain_offer(routing, advert, &offer);
	for (uint32_t i = 0; i < route->path_count; i++)
		if (route->paths[i] == advert && offer.cost == route->cost)
			return NULL;
	if (anchor->cost == UNREACHABLE)
		return why_unreachable(routing, &anchor->key);
	if (anchor->key.kind >= ANCHOR_ABR && default_route_is_barred(routing, advert))
		return anchor->key.kind == ANCHOR_EXTERNAL
			       ? "a border router takes no such default from an NSSA (RFC 3101 2.5)"
			       : "it is the default of another border router without a backbone "
				 "neighbour";
	if (offer.type == PATH_INTER_AREA && is_improved_by_transit(routing, route) &&
	    offer.cost == route->cost && offer.area->routing->role.is_transit)
		return NULL;
	if (route->type == PATH_DISCARD && route->area == NULL)
		return "one of our own ranges of externals has this prefix";
	if (offer.type > route->type)
		return better_types[route->type];
	if (offer.type == PATH_INTER_AREA && routing->has_backbone_adjacency &&
	    !area_is_backbone(offer.area))
		return "a border router uses only the backbone's summaries";
	if (!route_is_internal(&offer))
		return why_external_lost(routing, route, &offer);
	if (offer.cost > route->cost)
		return "its cost is higher";
	return offer.area != route->area
		       ? "at equal cost, the area with the higher ID is chosen"
		       : "at equal cost, the network with the higher ID is chosen";
}

const char *explain_unused_lsa(const struct lsa *lsa, const struct lsa_route *route)
{
	if (lsa_is_flushed(lsa))
		return "it has been withdrawn (MaxAge)";
	return route->metric == LS_INFINITY ? "its metric is LSInfinity"
					    : "its mask is not contiguous";
}
