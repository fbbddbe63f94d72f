#include "ospf/routing/routing.h"

#include "ospf/routing/announce.h"
#include "ospf/routing/external.h"
#include "ospf/routing/internal.h"
#include "ospf/routing/ranges.h"
#include "ospf/routing/roles.h"
#include "ospf/routing/summaries.h"
#include "ospf/routing/topology.h"
#include "ospf/routing/tree.h"

#define DESTINATIONS_PER_SLICE 1024

void routing_route(struct routing *routing, const struct destination *destination,
		   struct route *route)
{
	internal_route(routing, destination, route);
	if (route->type == PATH_NONE)
		external_route(routing, destination, route);
}

static uint32_t group_for(struct routing *routing, const struct route *route)
{
	if (route->type == PATH_NONE)
		return 0;
	if (route->path_count == 1 && !route->uses_transit)
		return route->paths[0]->anchor;
	return anchor_fixed(routing, route->hops);
}

static void calculate_destination(struct routing *routing, uint32_t index)
{
	struct destination *destination = destination_at(routing, index);
	bool may_summarise = routing->is_border || destination->is_advertised;
	struct route route;

	if (destination->length == ROUTER_DESTINATION) {
		destination->is_internal = routing->derived_is_stale = true;
		destination->is_advertised =
			may_summarise && summaries_for_router(routing, destination->address);
		destination_settle(routing, index, 0);
		return;
	}
	routing_route(routing, destination, &route);
	routing->derived_is_stale |= destination->is_internal || route_is_internal(&route);
	destination->is_internal = route_is_internal(&route);

	bool has_summary = may_summarise &&
			   summaries_for_network(routing, destination_prefix(destination), &route);

	destination->is_advertised = announce_update(routing, destination, &route) || has_summary;
	destination_settle(routing, index, group_for(routing, &route));
}

/* A local anchor has no path. Its cost only records the interface that a forwarding address needs.
 */
static void resolve_local(struct routing *routing, uint32_t index)
{
	struct anchor *anchor = anchor_at(routing, index);
	const struct interface *interface =
		announce_interface_for(routing->ospf, anchor->key.forward);
	uint32_t mark = interface != NULL ? interface->params.index : UNREACHABLE;

	if (mark != anchor->cost)
		anchor_touch_sources(routing, index);
	anchor->cost = mark;
}

static void resolve_gateway(struct routing *routing, uint32_t index)
{
	enum anchor_kind kind = anchor_at(routing, index)->key.kind;

	if (kind == ANCHOR_BORDER)
		tree_resolve_border(routing, index);
	else if (kind == ANCHOR_EXTERNAL)
		external_resolve(routing, index);
	else
		resolve_local(routing, index);
}

static void resolve_gateways(struct routing *routing, enum anchor_kind kind)
{
	for (uint32_t index = routing->gateways; index != 0;
	     index = anchor_at(routing, index)->gateways.next)
		if (anchor_at(routing, index)->key.kind == kind)
			resolve_gateway(routing, index);
}

static uint32_t gateway_for(struct routing *routing, struct anchor_key key)
{
	bool is_new;
	uint32_t index = anchor_get(routing, key, &is_new);

	if (is_new)
		resolve_gateway(routing, index);
	return index;
}

/* What depends on internal routes as a whole. */
static void update_derived(struct routing *routing)
{
	routing->derived_is_stale = false;
	roles_update(routing);
	vec_each(area, &routing->ospf->areas)
		ranges_update(*area);
	resolve_gateways(routing, ANCHOR_EXTERNAL);
}

static void work(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, work_timer);

	for (uint32_t budget = DESTINATIONS_PER_SLICE; budget > 0; budget--) {
		if (fifo_is_empty(&routing->queues[QUEUE_INTERNAL]) && routing->derived_is_stale)
			update_derived(routing);

		enum work_queue queue = fifo_is_empty(&routing->queues[QUEUE_INTERNAL])
						? QUEUE_EXTERNAL
						: QUEUE_INTERNAL;

		if (fifo_is_empty(&routing->queues[queue]))
			return;

		uint32_t index = fifo_pop(&routing->queues[queue]);
		bool was_stale = routing->derived_is_stale;

		destination_at(routing, index)->queued &= ~(1U << queue);
		calculate_destination(routing, index);
		/* What an external changes, nothing else depends on. */
		if (queue == QUEUE_EXTERNAL)
			routing->derived_is_stale = was_stale;
	}
	timer_hasten(&routing->ospf->timers, timer, 0);
}

static void sweep_hop_sets(struct routing *routing)
{
	struct bitmap used = { 0 };

	for (uint32_t index = 1; index < routing->anchors.end; index++)
		bitmap_add(&used, anchor_at(routing, index)->hops);
	vec_each(area, &routing->ospf->areas)
		vec_each(vertex, &(*area)->routing->graph.vertices)
			bitmap_add(&used, vertex->hops);
	hop_sets_sweep(&routing->hop_sets, &used);
	bitmap_free(&used);
}

static void calculate_trees(struct ospf *ospf)
{
	struct area *backbone = ospf_area(ospf, BACKBONE);
	bool transit_changed = false;

	vec_each(area, &ospf->areas) {
		if (*area != backbone && topology_update(*area)) {
			tree_calculate(*area);
			transit_changed |= (*area)->params.virtual_links.count > 0;
		}
	}
	if (backbone != NULL && (topology_update(backbone) || transit_changed))
		tree_calculate(backbone);
}

static void run_spf(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, spf_timer);
	struct ospf *ospf = routing->ospf;
	uint64_t started = ospf->host.stopwatch(ospf->host.context);

	calculate_trees(ospf);
	resolve_gateways(routing, ANCHOR_BORDER);
	resolve_gateways(routing, ANCHOR_LOCAL);
	update_derived(routing);
	if (hop_sets_need_sweep(&routing->hop_sets))
		sweep_hop_sets(routing);
	timer_hasten(&ospf->timers, &ospf->virtual_links_timer, 0);
	ospf->counters.spf_runs++;
	ospf->counters.last_spf_us = ospf->host.stopwatch(ospf->host.context) - started;
}

static void schedule_spf(struct routing *routing)
{
	struct ospf *ospf = routing->ospf;
	uint32_t delay = backoff_event(&routing->backoff, &ospf->params.spf_delay, ospf_now(ospf));

	if (!timer_is_running(&routing->spf_timer))
		timer_start(&ospf->timers, &routing->spf_timer, delay);
}

static void end_translator_grace(struct timer *timer)
{
	update_derived(OWNER_OF(timer, struct routing, translator_timer));
}

/* 16.2 and 16.4, steps 1 and 2. Returns 0 for an LSA that makes no usable claim. */
static uint32_t add_claim(struct routing *routing, struct area *area, const struct lsa *lsa)
{
	const struct lsa_header *header = &lsa->header;
	struct prefix_body body = prefix_body_read(header->type, lsa_body(lsa));
	bool is_router = header->type == LSA_ASBR_SUMMARY;

	if (lsa_is_flushed(lsa) || body.metric == LS_INFINITY)
		return 0;
	if (is_router ? header->id == routing->ospf->params.router_id
		      : !mask_is_contiguous(body.mask))
		return 0;

	struct anchor_key key = {
		.kind = header->type >= LSA_EXTERNAL ? ANCHOR_EXTERNAL : ANCHOR_BORDER,
		.area = area,
		.id = header->router,
		.forward = body.forward,
	};
	struct source claim = {
		.anchor = gateway_for(routing, key),
		.metric = body.metric,
		.is_type2 = body.type2,
		.propagates = header->type == LSA_NSSA && (header->options & OPTION_PROPAGATE),
		.detail = body.tag,
	};

	return source_add(routing,
			  is_router ? router_prefix(header->id)
				    : prefix_from_mask(header->id, body.mask),
			  claim);
}

/* 13.2, 16.5 and 16.6. Our own LSAs are never read back: we know better what they should say. */
static void on_lsa_change(struct ospf *ospf, struct lsa *lsa)
{
	if (lsa->header.router == ospf->params.router_id || lsa_type_is_opaque(lsa->header.type))
		return;

	struct area *area =
		lsa->scope == SCOPE_AS ? NULL : ospf->areas.items[lsa->scope - SCOPE_AREA(0)];
	uint32_t old = lsa->source;

	if (lsa->header.type <= LSA_NETWORK) {
		topology_note_lsa(area, lsa);
		schedule_spf(ospf->routing);
		return;
	}
	/* In this order, so that an anchor that both use is not freed in between. */
	lsa->source = add_claim(ospf->routing, area, lsa);
	if (old != 0)
		source_remove(ospf->routing, old);
}

void routing_review_local_links(struct ospf *ospf)
{
	vec_each(area, &ospf->areas)
		if (topology_local_links_changed(*area))
			schedule_spf(ospf->routing);
	/* An interface that adds no link may still attach an area. */
	ospf->routing->derived_is_stale = true;
	timer_hasten(&ospf->timers, &ospf->routing->work_timer, 0);
}

void routing_note_own_network(struct interface *interface)
{
	topology_note_own_network(interface->area, interface_address(interface));
	schedule_spf(interface->ospf->routing);
}

static void remove_local_source(struct routing *routing, const struct destination *destination)
{
	for (uint32_t index = destination->sources; index != 0;
	     index = source_at(routing, index)->by_destination.next) {
		if (anchor_at(routing, source_at(routing, index)->anchor)->key.kind ==
		    ANCHOR_LOCAL) {
			source_remove(routing, index);
			routing->ospf->announced_count--;
			return;
		}
	}
}

void routing_announce(struct ospf *ospf, struct prefix prefix, uint32_t gateway,
		      const struct external_params *params)
{
	struct routing *routing = ospf->routing;
	const struct destination *destination = destination_find(routing, prefix);

	if (destination != NULL)
		remove_local_source(routing, destination);
	if (params != NULL) {
		struct anchor_key key = { .kind = ANCHOR_LOCAL, .forward = gateway };

		source_add(routing, prefix,
			   (struct source){ .anchor = gateway_for(routing, key),
					    .metric = params->metric,
					    .is_type2 = params->type == 2,
					    .detail = params->tag });
		ospf->announced_count++;
	}
	ospf_review_own_lsas(ospf);
}

bool routing_is_settled(const struct routing *routing)
{
	return !timer_is_running(&routing->spf_timer) && !timer_is_running(&routing->work_timer);
}

/* Keeps a destination that no LSA need claim, but that we may advertise. */
static void pin(struct routing *routing, struct prefix prefix)
{
	source_add(routing, prefix, (struct source){ .anchor = anchor_fixed(routing, 0) });
}

static void create_area(struct area *area)
{
	struct area_routing *state = memory_zeroed(1, sizeof(*state));

	area->routing = state;
	state->root = graph_hold(&state->graph, false, area->ospf->params.router_id);
	state->ranges = memory_zeroed(area->params.ranges.count, sizeof(*state->ranges));
	for (uint32_t i = 0; i < area->params.ranges.count; i++) {
		state->ranges[i].cost = UNREACHABLE;
		pin(area->ospf->routing, area->params.ranges.items[i].prefix);
	}
	if (area->params.type != AREA_NORMAL)
		pin(area->ospf->routing, prefix_of(0, 0));
}

void routing_create(struct ospf *ospf)
{
	struct routing *routing = memory_zeroed(1, sizeof(*routing));

	routing->ospf = ospf;
	routing->spf_timer.expire = run_spf;
	routing->work_timer.expire = work;
	routing->translator_timer.expire = end_translator_grace;
	catalog_init(routing);
	ospf->routing = routing;
	ospf->on_lsa_change = on_lsa_change;
	vec_each(area, &ospf->areas)
		create_area(*area);
}

void routing_destroy(struct ospf *ospf)
{
	vec_each(area, &ospf->areas) {
		struct area_routing *state = (*area)->routing;

		graph_free(&state->graph);
		vec_free(&state->local_links.list);
		vec_free(&state->stale_vertices);
		vec_free(&state->border_routers);
		free(state->ranges);
		free(state);
	}
	catalog_free(ospf->routing);
	free(ospf->routing);
}
