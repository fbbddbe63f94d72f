#include "sim/reference.h"

#include "sim/inspect.h"
#include "sim/reference_filter.h"

#define ROUTERS REFERENCE_MAX_ROUTERS
#define AREAS REFERENCE_MAX_AREAS
#define PLACES 256
#define FAR 100000000U
#define each(index, count) for (uint32_t index = 0; index < (count); index++)

enum kind {
	NOTHING,
	INTRA,
	DISCARD,
	INTER,
	EXT1,
	EXT2
};

struct entry {
	enum kind kind;
	uint32_t area, cost, type2;
	uint64_t hops; /* bits into the router's `exits` */
	uint32_t tag;
};

struct external {
	uint32_t origin, area; /* area 0: type 5 */
	uint32_t place, forward;
	struct external_params params;
	bool propagates;
};

struct node {
	const struct sim_router *sim;
	bool is_active[AREAS], is_border, has_backbone_neighbor, is_boundary, has_default;
	VEC(struct next_hop) exits;
	uint32_t distance[AREAS][ROUTERS];
	uint64_t hops[AREAS][ROUTERS];
	struct entry table[PLACES];
	/* Its ranges of externals that have routes: of its own, and of its NSSAs. Type 0 for none.
	 */
	struct external_params own_ranges[PLACES], nssa_ranges[PLACES];
	/* What it advertises into each area, for networks and for boundary routers. */
	uint32_t summary[AREAS][PLACES + ROUTERS];
};

static struct world {
	uint32_t count, place_count;
	struct node nodes[ROUTERS];
	struct prefix places[PLACES];
	enum area_type types[AREAS];
	bool is_virtual[AREAS][ROUTERS][ROUTERS];
	VEC(struct external) externals;
} w;

static uint32_t place_of(struct prefix prefix)
{
	prefix = prefix_of(prefix.address, prefix.length);
	each(i, w.place_count)
		if (prefix_equal(w.places[i], prefix))
			return i;
	CHECK(w.place_count < PLACES);
	w.places[w.place_count] = prefix;
	return w.place_count++;
}

static const struct area_params *settings(const struct node *node, uint32_t area)
{
	static const struct area_params plain = { .summaries = true };

	vec_each(params, &node->sim->config->ospf.areas)
		if (params->id == area)
			return params;
	return &plain;
}

static bool works(const struct sim_port *port)
{
	return port->router->ospf != NULL && port->is_up && port->config->has_ospf;
}

#define each_port(port, node) \
	for (const struct sim_port *port = (node)->sim->ports; \
	     port < (node)->sim->ports + (node)->sim->config->interfaces.count; port++)

static uint64_t exit_bit(struct node *node, uint32_t interface, uint32_t via)
{
	each(i, node->exits.count)
		if (node->exits.items[i].interface == interface && node->exits.items[i].via == via)
			return 1ULL << i;
	CHECK(node->exits.count < 64);
	vec_push(&node->exits, (struct next_hop){ interface, via });
	return 1ULL << (node->exits.count - 1);
}

static void offer_way(struct node *node, uint32_t area, uint32_t to, uint32_t cost, uint64_t hops)
{
	if (cost < node->distance[area][to])
		node->hops[area][to] = 0;
	if (cost <= node->distance[area][to] && cost < FAR) {
		node->distance[area][to] = cost;
		node->hops[area][to] |= hops;
	}
}

static void add_links(struct node *node)
{
	each_port(port, node) {
		const struct interface_params *ospf = &port->config->ospf;

		if (!works(port))
			continue;
		node->is_active[ospf->area] = true;
		if (port->segment == NULL || port->segment->is_silent || ospf->passive)
			continue;
		vec_each(other, &port->segment->ports) {
			if (*other == port || !works(*other))
				continue;
			offer_way(node, ospf->area, (*other)->router->number, ospf->cost,
				  exit_bit(node, ospf->index, (*other)->config->address.address));
			node->has_backbone_neighbor |= ospf->area == 0;
		}
	}
}

static void close_distances(uint32_t area)
{
	each(via, w.count)
		each(from, w.count)
			each(to, w.count)
				if (via != from && via != to)
					offer_way(&w.nodes[from], area, to,
						  w.nodes[from].distance[area][via] +
							  w.nodes[via].distance[area][to],
						  w.nodes[from].hops[area][via]);
}

static void add_virtual_links(uint32_t area, uint32_t from)
{
	struct node *node = &w.nodes[from];

	vec_each(link, &settings(node, area)->virtual_links) {
		each(to, w.count) {
			if (w.nodes[to].sim->config->ospf.router_id != link->router_id ||
			    node->distance[area][to] == FAR)
				continue;
			w.is_virtual[area][from][to] = node->is_active[0] =
				node->has_backbone_neighbor = true;
			offer_way(node, 0, to, node->distance[area][to], node->hops[area][to]);
		}
	}
}

static bool has_backbone(const struct node *node)
{
	each_port(port, node)
		if (port->config->ospf.area == 0)
			return true;
	vec_each(area, &node->sim->config->ospf.areas)
		if (area->virtual_links.count > 0)
			return true;
	return false;
}

static bool is_border(const struct node *node)
{
	uint32_t active = 0;

	each(area, AREAS)
		active += node->is_active[area];
	return active > 1 && has_backbone(node);
}

static bool is_in_normal_area(const struct node *node)
{
	each(area, AREAS)
		if (node->is_active[area] && w.types[area] == AREA_NORMAL)
			return true;
	return false;
}

#define LAST_RESORT 0x100000U

static bool is_last_resort(const struct node *node, uint32_t area)
{
	each(other, w.count)
		if (&w.nodes[other] != node && w.nodes[other].is_border &&
		    node->distance[area][other] < FAR)
			return node->is_border && !node->has_backbone_neighbor &&
			       w.types[area] != AREA_NORMAL;
	return false;
}

static struct external_params offered_default(const struct node *node, uint32_t area)
{
	const struct area_params *params = settings(node, area);

	if (is_last_resort(node, area) && !node->has_default)
		return (struct external_params){ .metric = params->default_cost + LAST_RESORT,
						 .type = 2 };
	return (struct external_params){ .metric = params->default_cost,
					 .type = params->default_type };
}

static bool is_transit(const struct node *node, uint32_t area)
{
	each(a, w.count)
		each(b, w.count)
			if (w.is_virtual[area][a][b] && node->distance[area][a] < FAR)
				return true;
	return false;
}

static void consider(struct entry *best, struct entry entry)
{
	if (entry.cost >= FAR)
		return;
	if (best->kind == NOTHING || entry.cost < best->cost ||
	    (entry.cost == best->cost && entry.area > best->area))
		*best = entry;
	else if (entry.cost == best->cost && entry.area == best->area)
		best->hops |= entry.hops;
}

/* `only` is an area, or AREAS for any. */
static void apply_summaries(const struct node *node, uint32_t item, uint32_t only,
			    struct entry *entry)
{
	bool is_intra = entry->kind != NOTHING;

	each(area, AREAS)
		each(other, w.count)
			if (!is_intra && &w.nodes[other] != node &&
			    (only == AREAS || only == area) &&
			    !(is_last_resort(node, area) &&
			      w.nodes[other].summary[area][item] >= LAST_RESORT) &&
			    (area == 0 || !node->is_border || !node->has_backbone_neighbor))
				consider(entry,
					 (struct entry){ INTER, area,
							 node->distance[area][other] +
								 w.nodes[other].summary[area][item],
							 0, node->hops[area][other], 0 });
	if (!node->is_border || entry->area != 0 || (entry->kind != INTRA && entry->kind != INTER))
		return;
	for (uint32_t area = 1; area < AREAS; area++)
		each(other, is_transit(node, area) ? w.count : 0)
			if (&w.nodes[other] != node)
				consider(entry,
					 (struct entry){ entry->kind, 0,
							 node->distance[area][other] +
								 w.nodes[other].summary[area][item],
							 0, node->hops[area][other], 0 });
}

static const struct range_params *longest_over(const struct range_params *ranges, uint32_t count,
					       struct prefix prefix)
{
	const struct range_params *best = NULL;

	each(i, count)
		if (prefix_covers(ranges[i].prefix, prefix) &&
		    (best == NULL || ranges[i].prefix.length > best->prefix.length))
			best = &ranges[i];
	return best;
}

#define LONGEST_OVER(list, prefix) longest_over((list).items, (list).count, prefix)

static const struct range_params *range_over(const struct node *node, uint32_t area,
					     struct prefix prefix)
{
	return LONGEST_OVER(settings(node, area)->ranges, prefix);
}

/* NULL if the filter rejects the route. */
static const struct filter_settings *passes(const struct node *node, struct filter_use use,
					    uint32_t place, const struct entry *entry)
{
	static const char *const types[] = { NULL,	   "intra-area", "discard",
					     "inter-area", "external-1", "external-2" };
	struct reference_route route = { w.places[place], types[entry->kind], .tag = entry->tag };

	each(i, node->exits.count)
		if (entry->hops >> i & 1)
			route.interfaces[route.interface_count++] =
				node->sim->ports[node->exits.items[i].interface].config->name;

	const struct filter_rule *rule = reference_rule(use.filter, &route);

	return rule != NULL && rule->action == FILTER_ACCEPT ? &rule->set : NULL;
}

static uint32_t filtered_summary(const struct node *node, uint32_t place, const struct entry *entry,
				 uint32_t into)
{
	if (entry->area == 0 && is_transit(node, into))
		return entry->cost;

	const struct filter_settings *out = passes(node, settings(node, entry->area)->filter_out,
						   place, entry),
				     *in = passes(node,
						  is_transit(node, into)
							  ? (struct filter_use){ 0 }
							  : settings(node, into)->filter_in,
						  place, entry);

	if (entry->cost == FAR || out == NULL || in == NULL)
		return FAR;
	return in->has_metric ? in->metric : out->has_metric ? out->metric : entry->cost;
}

static uint32_t range_cost(const struct node *node, uint32_t area, const struct range_params *range)
{
	bool cheapest = node->sim->config->ospf.rfc1583_compatibility;
	uint32_t cost = FAR;

	each(place, node->is_border ? w.place_count : 0) {
		const struct entry *entry = &node->table[place];

		if (entry->kind == INTRA && entry->area == area &&
		    range_over(node, area, w.places[place]) == range)
			cost = cost == FAR || (entry->cost < cost) == cheapest ? entry->cost : cost;
	}
	return cost;
}

static void add_own_networks(struct node *node, const struct node *owner)
{
	each_port(port, owner) {
		const struct interface_params *ospf = &port->config->ospf;
		bool is_host = ospf->loopback || ospf->network == NETWORK_POINT_TO_MULTIPOINT;
		uint32_t to = owner->sim->number;

		if (!works(port) || ospf->hide_prefix || (ospf->address.length == 32 && !is_host))
			continue;
		consider(&node->table[place_of(is_host ? prefix_of(ospf->address.address, 32)
						       : ospf->address)],
			 (struct entry){
				 INTRA, ospf->area,
				 node->distance[ospf->area][to] + (is_host ? 0 : ospf->cost), 0,
				 node == owner ? exit_bit(node, ospf->index, 0)
					       : node->hops[ospf->area][to],
				 0 });
	}
}

static void fill_internal(struct node *node)
{
	memset(node->table, 0, sizeof(node->table));
	each(owner, w.count)
		add_own_networks(node, &w.nodes[owner]);
	each(place, w.place_count)
		if (node->table[place].kind == INTRA)
			apply_summaries(node, place, AREAS, &node->table[place]);
	each(area, AREAS) {
		vec_each(range, &settings(node, area)->ranges) {
			struct entry *entry = &node->table[place_of(range->prefix)];

			if (entry->kind != INTRA)
				consider(entry,
					 (struct entry){ DISCARD, area,
							 range_cost(node, area, range), 0, 0, 0 });
		}
	}
	each(place, w.place_count)
		if (node->table[place].kind == NOTHING)
			apply_summaries(node, place, AREAS, &node->table[place]);
}

static bool is_preferred(const struct node *node, const struct entry *entry)
{
	return !node->sim->config->ospf.rfc1583_compatibility && entry->kind == INTRA &&
	       entry->area != 0;
}

static struct entry way_to_boundary(const struct node *node, uint32_t router)
{
	struct entry best = { 0 };

	each(area, &w.nodes[router] == node ? 0 : AREAS) {
		struct entry entry = { 0 };

		if (w.types[area] != AREA_NORMAL)
			continue;
		if (w.nodes[router].is_boundary)
			consider(&entry, (struct entry){ INTRA, area, node->distance[area][router],
							 0, node->hops[area][router], 0 });
		apply_summaries(node, PLACES + router, area, &entry);
		if (entry.kind == NOTHING || is_preferred(node, &best) > is_preferred(node, &entry))
			continue;
		if (is_preferred(node, &entry) > is_preferred(node, &best))
			best.kind = NOTHING;
		consider(&best, entry);
	}
	return best;
}

static uint32_t plain_summary(const struct node *node, const struct entry *entry, uint32_t into)
{
	if (entry->kind != INTRA &&
	    (entry->kind != INTER || into == 0 || !node->has_backbone_neighbor))
		return FAR;
	each(i, node->exits.count)
		if ((entry->hops >> i & 1) &&
		    node->sim->ports[node->exits.items[i].interface].config->ospf.area == into)
			return FAR;
	return entry->area == into ? FAR : entry->cost;
}

static uint32_t network_summary(const struct node *node, uint32_t place, uint32_t into)
{
	const struct entry *entry = &node->table[place];
	const struct area_params *area = settings(node, into);
	bool whole_backbone = is_transit(node, into);
	uint32_t cost = plain_summary(node, entry, into);

	if (area->type != AREA_NORMAL && w.places[place].length == 0)
		return area->type == AREA_STUB || !area->summaries
			       ? offered_default(node, into).metric
			       : FAR;
	if (!area->summaries)
		return FAR;
	if (entry->kind == INTRA && range_over(node, entry->area, w.places[place]) != NULL &&
	    (entry->area != 0 || !whole_backbone))
		cost = FAR;
	if (cost != FAR)
		cost = filtered_summary(node, place, entry, into);
	each(from, AREAS) {
		vec_each(range, &settings(node, from)->ranges) {
			if (from == into || !range->advertise || (from == 0 && whole_backbone) ||
			    !prefix_equal(range->prefix, w.places[place]))
				continue;

			const struct entry whole = { INTRA, from,
						     .cost = range_cost(node, from, range) };

			cost = LESSER(cost, filtered_summary(node, place, &whole, into));
		}
	}
	return cost;
}

static bool update_summaries(struct node *node)
{
	bool changed = false;

	each(area, AREAS) {
		each(item, node->is_border && node->is_active[area] ? PLACES + w.count : 0) {
			uint32_t cost = FAR;

			if (item < w.place_count) {
				cost = network_summary(node, item, area);
			} else if (item >= PLACES && w.types[area] == AREA_NORMAL) {
				struct entry entry = way_to_boundary(node, item - PLACES);

				cost = plain_summary(node, &entry, area);
			}
			changed |= cost != node->summary[area][item];
			node->summary[area][item] = cost;
		}
	}
	return changed;
}

static void announce(struct node *node, const struct static_route_config *route)
{
	const struct interface_params *out =
		&node->sim->ports[route->blackhole ? 0 : route->interface].config->ospf;
	const struct range_params *range = range_over(node, out->area, out->address);
	bool is_on_lan = !route->blackhole && !route->ospf.clear_forwarding_address &&
			 !out->hide_prefix &&
			 (out->network == NETWORK_BROADCAST || out->network == NETWORK_NBMA);
	struct external external = { node->sim->number, 0,    place_of(route->prefix), 0,
				     route->ospf,	false };

	if (is_on_lan && !out->passive && w.types[out->area] == AREA_NORMAL &&
	    (range == NULL || range->advertise))
		external.forward = route->via;
	if (is_in_normal_area(node) && !route->ospf.nssa_only)
		vec_push(&w.externals, external);
	external.propagates = !is_in_normal_area(node) && !route->ospf.nssa_only;
	for (external.area = 1; external.area < AREAS; external.area++) {
		external.forward = external.propagates ? node->sim->config->ospf.router_id : 0;
		if (is_on_lan && out->area == external.area)
			external.forward = route->via;
		if (w.types[external.area] == AREA_NSSA && node->is_active[external.area])
			vec_push(&w.externals, external);
	}
}

static void add_to_range(struct external_params *sums, const struct range_params *range,
			 struct external_params member)
{
	struct external_params *sum = &sums[place_of(range->prefix)];

	if (!range->advertise)
		return;
	sum->nssa_only = member.nssa_only && (sum->type == 0 || sum->nssa_only);
	sum->tag = range->tag;
	if (member.type > sum->type || (member.type == sum->type && member.metric > sum->metric)) {
		sum->type = member.type;
		sum->metric = member.metric;
	}
}

static void redistribute(struct node *node)
{
	const struct config *config = node->sim->config;

	vec_each(route, &config->static_routes) {
		const struct range_params *range =
			LONGEST_OVER(config->ospf.external_ranges, route->prefix);

		if (node->sim->ospf == NULL || !route->has_ospf ||
		    (!route->blackhole && !node->sim->ports[route->interface].is_up))
			continue;
		node->is_boundary = true;
		node->has_default |= route->prefix.length == 0;
		if (range != NULL)
			add_to_range(node->own_ranges, range, route->ospf);
		else
			announce(node, route);
	}
	each(place, w.place_count)
		if (node->own_ranges[place].type != 0)
			announce(node,
				 &(struct static_route_config){ .prefix = w.places[place],
								.blackhole = true,
								.ospf = node->own_ranges[place] });
}

static void settle_roles(struct node *node)
{
	redistribute(node);
	each(area, AREAS) {
		const struct area_params *params = settings(node, area);
		struct external fallback = { node->sim->number,		  area,
					     place_of(prefix_of(0, 0)),	  0,
					     offered_default(node, area), false };

		if (!node->is_border || !node->is_active[area] || w.types[area] != AREA_NSSA)
			continue;
		node->is_boundary = true;
		if (params->summaries && !node->has_default)
			vec_push(&w.externals, fallback);
	}
}

static struct entry way_for(struct node *node, const struct external *external)
{
	struct entry way = { 0 };
	int longest = -1;

	if (external->area == 0)
		way = way_to_boundary(node, external->origin);
	else if (&w.nodes[external->origin] != node &&
		 !(w.places[external->place].length == 0 && node->is_border &&
		   (!settings(node, external->area)->summaries ||
		    (is_last_resort(node, external->area) ? external->params.metric >= LAST_RESORT
							  : !external->propagates))))
		consider(&way, (struct entry){ INTRA, external->area,
					       node->distance[external->area][external->origin], 0,
					       node->hops[external->area][external->origin], 0 });
	if (way.kind == NOTHING || external->forward == 0)
		return way;
	way.kind = NOTHING;
	each(place, w.place_count) {
		if (node->table[place].kind != NOTHING && node->table[place].kind <= INTER &&
		    prefix_contains(w.places[place], external->forward) &&
		    (int)w.places[place].length > longest) {
			longest = (int)w.places[place].length;
			way = node->table[place];
		}
	}
	if (way.kind == DISCARD ||
	    (external->area != 0 ? way.kind != INTRA || way.area != external->area
				 : w.types[way.area] != AREA_NORMAL))
		way.kind = NOTHING;
	each(i, node->exits.count)
		if ((way.hops >> i & 1) && node->exits.items[i].via == 0)
			way.hops =
				(way.hops & ~(1ULL << i)) |
				exit_bit(node, node->exits.items[i].interface, external->forward);
	return way;
}

/* Returns the best type 7 that could be translated, or NULL. */
static const struct external *fill_external(struct node *node, uint32_t place)
{
	struct entry *best = &node->table[place];
	const struct external *translatable = NULL;
	uint64_t best_rank = UINT64_MAX;

	if (best->kind != NOTHING && best->kind <= INTER)
		return NULL;
	best->kind = NOTHING;
	/* No type 7 LSA has the prefix of an NSSA's range. */
	if (node->own_ranges[place].type != 0 || node->nssa_ranges[place].type != 0) {
		*best = (struct entry){ DISCARD, AREAS,
					.cost = node->own_ranges[place].metric +
						node->nssa_ranges[place].metric };
		return NULL;
	}
	vec_each(external, &w.externals) {
		struct entry way =
			external->place == place ? way_for(node, external) : (struct entry){ 0 };
		bool is_type2 = external->params.type == 2;
		uint32_t metric = external->params.metric,
			 cost = way.cost + (is_type2 ? 0 : metric);
		uint64_t rank = (is_type2 ? metric + 1ULL : 0) << 33 |
				(uint64_t)!is_preferred(node, &way) << 32 | cost;

		if (way.kind == NOTHING || rank > best_rank)
			continue;
		if (rank < best_rank) {
			*best = (struct entry){ is_type2 ? EXT2 : EXT1, 0, cost, metric, 0,
						external->params.tag };
			translatable = NULL;
		}
		best_rank = rank;
		best->hops |= way.hops;
		if (external->propagates)
			translatable = external;
	}
	return translatable;
}

static bool is_translator(const struct node *node, uint32_t area)
{
	for (uint32_t rival = node->sim->number + 1; rival < w.count; rival++)
		if (w.nodes[rival].is_border && node->distance[area][rival] < FAR &&
		    way_to_boundary(node, rival).kind != NOTHING)
			return false;
	return node->is_border;
}

/* A deposed translator keeps what it has. That is history, which only its database tells. */
static bool has_translated(const struct node *node, uint32_t place)
{
	const struct lsa *lsa =
		node->is_border
			? find_lsa(node->sim, LSA_EXTERNAL, ADDRESS_TEXT(w.places[place].address),
				   ADDRESS_TEXT(node->sim->params.router_id))
			: NULL;

	return lsa != NULL && lsa->originated;
}

/* RFC 3101 3.2 (3). */
static void advertise_without_address(const struct node *node, uint32_t place,
				      struct external_params params)
{
	params.metric += params.type == 2;
	vec_push(&w.externals, (struct external){ node->sim->number, 0, place, 0, params, false });
}

static void translate_one(struct node *node, uint32_t place, struct external type7)
{
	const struct area_params *nssa = settings(node, type7.area);
	const struct range_params *range = LONGEST_OVER(nssa->nssa_ranges, w.places[place]);
	struct external_params from_here = type7.params;

	if (from_here.type == 1)
		from_here.metric = node->table[place].cost;
	if (range == NULL && !nssa->clear_forwarding_address) {
		if (is_translator(node, type7.area) || has_translated(node, place))
			vec_push(&w.externals,
				 (struct external){ node->sim->number, 0, place, type7.forward,
						    type7.params, false });
	} else if (is_translator(node, type7.area) && range != NULL) {
		add_to_range(node->nssa_ranges, range, from_here);
	} else if (is_translator(node, type7.area)) {
		advertise_without_address(node, place, from_here);
	}
}

static void translate(struct node *node)
{
	each(place, w.place_count) {
		const struct external *type7 = fill_external(node, place);

		if (type7 != NULL)
			translate_one(node, place, *type7);
	}
	each(place, w.place_count)
		if (node->nssa_ranges[place].type != 0)
			advertise_without_address(node, place, node->nssa_ranges[place]);
}

/* 0 if the router is not to use the route. */
static uint32_t preference_of(const struct node *node, uint32_t place)
{
	const struct entry *entry = &node->table[place];

	if (entry->kind == NOTHING)
		return 0;
	if (entry->kind == DISCARD)
		return entry->area == AREAS ? 255 : 110;
	each(i, entry->kind == INTRA ? node->exits.count : 0)
		if ((entry->hops >> i & 1) && node->exits.items[i].via == 0)
			return 110;

	const struct filter_settings *set =
		passes(node, node->sim->config->ospf.route_filter, place, entry);

	return set == NULL ? 0 : set->has_preference ? set->preference : 110;
}

static int compare_hops(const void *left, const void *right)
{
	const struct next_hop *a = left, *b = right;

	return a->interface != b->interface ? ORDER(a->interface, b->interface)
					    : ORDER(a->via, b->via);
}

static void compare_place(const struct node *node, uint32_t place)
{
	static const char *const names[] = { "none", "intra", "discard", "inter", "ext1", "ext2" };
	const struct entry *entry = &node->table[place];
	struct text wanted = { 0 };
	struct next_hop hops[64];
	uint32_t count = 0;

	if (entry->kind != NOTHING && preference_of(node, place) == 0) {
		CHECK_TEXT(route_text(node->sim, PREFIX_TEXT(w.places[place])), "rejected");
		return;
	}
	text_add(&wanted, entry->kind == NOTHING ? "%s" : "%s %u", names[entry->kind], entry->cost);
	if (entry->kind == EXT2)
		text_add(&wanted, "/%u", entry->type2);
	each(i, entry->kind == NOTHING ? 0 : node->exits.count)
		if (entry->hops >> i & 1)
			hops[count++] = node->exits.items[i];
	qsort(hops, count, sizeof(*hops), compare_hops);
	each(i, count)
		text_add(&wanted, "%s %s", i == 0 ? " via" : "",
			 hops[i].via != 0 ? ADDRESS_TEXT(hops[i].via) : "direct");

	const char *actual = route_text(node->sim, PREFIX_TEXT(w.places[place]));

	if (strcmp(actual, text_of(&wanted)) != 0)
		FAIL("%s has \"%s\" for %s, and should have \"%s\"",
		     ADDRESS_TEXT(node->sim->params.router_id), actual,
		     PREFIX_TEXT(w.places[place]), text_of(&wanted));
	CHECK(count == 0 || memcmp(sim_route(node->sim, w.places[place])->hops, hops,
				   count * sizeof(*hops)) == 0);
	CHECK_EQUAL(sim_preference(node->sim, w.places[place]), preference_of(node, place));
	text_free(&wanted);
}

static void compare_table(struct node *node)
{
	uint32_t routes = 0;

	each(place, w.place_count) {
		fill_external(node, place);
		compare_place(node, place);
		routes += preference_of(node, place) != 0;
	}
	CHECK_EQUAL(node->sim->routes.count, routes);
}

static void add_node(const struct sim_router *router)
{
	struct node *node = &w.nodes[w.count++];

	/* Elections compare numbers for IDs. */
	CHECK(node == w.nodes ||
	      node[-1].sim->config->ospf.router_id < router->config->ospf.router_id);
	node->sim = router;
	each(area, AREAS) {
		each(other, ROUTERS)
			node->distance[area][other] =
				other == router->number && router->ospf != NULL ? 0 : FAR;
		each(item, PLACES + ROUTERS)
			node->summary[area][item] = FAR;
	}
	vec_each(area, &router->config->ospf.areas)
		w.types[area->id] = area->type;
}

static void find_distances(void)
{
	each(i, w.count)
		add_links(&w.nodes[i]);
	for (uint32_t area = 1; area < AREAS; area++) {
		close_distances(area);
		each(i, w.count)
			add_virtual_links(area, i);
	}
	close_distances(0);
}

void check_against_reference(const struct sim *sim)
{
	bool changed = true;

	memset(&w, 0, sizeof(w));
	CHECK(sim->routers.count <= ROUTERS);
	place_of(prefix_of(0, 0));
	vec_each(router, &sim->routers)
		add_node(*router);
	find_distances();
	each(i, w.count)
		w.nodes[i].is_border = is_border(&w.nodes[i]);
	each(i, w.count)
		settle_roles(&w.nodes[i]);
	for (int round = 0; changed; round++) {
		CHECK(round < 100);
		changed = round == 0;
		each(i, w.count)
			fill_internal(&w.nodes[i]);
		each(i, w.count)
			changed |= update_summaries(&w.nodes[i]);
	}
	each(i, w.count)
		translate(&w.nodes[i]);
	each(i, w.count) {
		if (w.nodes[i].sim->ospf != NULL)
			compare_table(&w.nodes[i]);
		vec_free(&w.nodes[i].exits);
	}
	vec_free(&w.externals);
}
