/*
 * The calculation of the routing table (RFC 2328 16), from top to bottom.
 *
 *   16.1  For each area, find the shortest paths to its routers and transit networks. Then add the
 *         stub networks, as leaves. These are the intra-area routes.
 *   16.2  A summary-LSA gives an inter-area route: the path to its ABR, plus its metric.
 *   16.3  A transit area's summaries may shorten routes that follow a virtual link.
 *   16.4  An external LSA gives a route through its ASBR, or its forwarding address.
 *
 * The RFC builds the table anew each time, and makes exceptions for summaries (16.5) and externals
 * (16.6). Here everything is incremental. The first part of this file calculates the trees, and
 * writes each vertex's cost and next hops into its anchor, from which the routes through that
 * vertex count (route_db.h). The second takes each destination that a change has touched through
 * the remaining steps. Both go in slices, so that Hellos are not kept waiting.
 */
#include "ospf/routes/calculation.h"

#include "ospf/routes/advertisements.h"
#include "ospf/routes/aggregates.h"
#include "ospf/routes/external.h"
#include "ospf/routes/filtering.h"
#include "ospf/routes/internal.h"
#include "ospf/routes/ranges.h"
#include "ospf/routes/roles.h"
#include "ospf/routes/topology.h"
#include "ospf/routes/tree.h"
#include "ospf/routes/twins.h"
#include "ospf/state/events.h"

#define VERTICES_READ_PER_SLICE 1024
#define VERTICES_PUBLISHED_PER_SLICE 16384
#define DESTINATIONS_PER_SLICE 256

/* Returns whether every area has finished. */
static bool in_every_area(struct ospf *ospf, bool (*step)(struct area *area, uint32_t budget),
			  uint32_t budget)
{
	bool is_done = true;

	vec_each(area, &ospf->areas)
		is_done &= step(*area, budget);
	return is_done;
}

/* 16.1, first stage. The backbone comes last, since its virtual links cross the other areas. */
static void calculate_trees(struct ospf *ospf)
{
	struct area *backbone = ospf_area(ospf, BACKBONE);

	vec_each(area, &ospf->areas)
		twins_choose(*area);
	vec_each(area, &ospf->areas)
		if (*area != backbone)
			tree_calculate(*area);
	if (backbone != NULL)
		tree_calculate(backbone);
}

/* Our roles decide which summaries count. If they or the settings change, all is revised. */
static void revise_roles(struct routing *routing)
{
	if (roles_update(routing) || routing->settings_have_changed) {
		vec_each(area, &routing->ospf->areas)
			ranges_recount(*area);
		anchors_resolve(routing, ANCHOR_EXTERNAL);
		anchors_mark_stale(routing, prefix_of(0, 0));
	}
	if (routing->interfaces_have_changed)
		anchors_resolve(routing, ANCHOR_LOCAL);
	routing->roles_are_stale = false;
	routing->settings_have_changed = routing->interfaces_have_changed = false;
}

/* A small calculation takes all its steps in one call. */
static void take_steps(struct routing *routing)
{
	struct ospf *ospf = routing->ospf;

	if (routing->step == STEP_READ &&
	    in_every_area(ospf, topology_read, VERTICES_READ_PER_SLICE)) {
		calculate_trees(ospf);
		/* 16.2 step 4: the paths to the ABRs. Early, since most traffic may use them. */
		anchors_resolve(routing, ANCHOR_ABR);
		routing->step = STEP_PUBLISH;
	}
	/* 16.1 step 4: each vertex's result goes to the routes that start from it. */
	if (routing->step != STEP_PUBLISH ||
	    !in_every_area(ospf, tree_publish, VERTICES_PUBLISHED_PER_SLICE))
		return;
	routing->step = STEP_NONE;
	revise_roles(routing);
	/* 16.4 step 3, the paths to the ASBRs and the forwarding addresses. */
	anchors_follow_trees(routing);
	if (hop_sets_need_sweep(&routing->hop_sets))
		route_db_sweep_hop_sets(routing);
	timer_hasten(&ospf->timers, &routing->work_timer, 0);
	event_raise(ospf, EVENT_TREES_CALCULATED);
}

static void on_step_timer(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, step_timer);
	struct ospf *ospf = routing->ospf;
	const struct ospf_callbacks *callbacks = &ospf->callbacks;
	const uint64_t started = callbacks->stopwatch(callbacks->context);

	take_steps(routing);
	routing->run.elapsed_us += callbacks->stopwatch(callbacks->context) - started;
	if (routing->step != STEP_NONE) {
		timer_start(&ospf->timers, timer, 0);
		return;
	}
	ospf->counters.spf_runs++;
	ospf->counters.last_spf_us = routing->run.elapsed_us;
	vec_each(area, &ospf->areas)
		routing->run.is_full |= (*area)->routing->ran_in_full;
	if (callbacks->on_spf != NULL)
		callbacks->on_spf(callbacks->context, &routing->run);
}

void calculation_begin(struct routing *routing)
{
	vec_each(area, &routing->ospf->areas)
		topology_begin(*area);
	routing->step = STEP_READ;
	routing->run = routing->next_run;
	routing->next_run = (struct spf_report){ 0 };
	on_step_timer(&routing->step_timer);
}

static void on_spf_timer(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, spf_timer);

	if (routing->step != STEP_NONE)
		timer_start(&routing->ospf->timers, timer, 1);
	else
		calculation_begin(routing);
}

/* Section 11: any route inside the AS is preferred to any external one, whatever they cost. */
void table_route(struct routing *routing, const struct destination *destination,
		 struct route *route)
{
	/* 16.1's second stage, 16.2 and 16.3: inside our areas, or else through an ABR. */
	internal_route(routing, destination, route);
	/* 16.4: failing that, through an ASBR. */
	if (route->type != PATH_NONE)
		return;
	external_route(routing, destination, route);
	if (routing->aggregates.pool.count > 0)
		aggregates_discard(routing, destination_prefix(destination), route);
}

/* A route with one path shares its anchor's group, and so moves with it unvisited. */
static anchor_t group_for(struct routing *routing, const struct route *route)
{
	if (route->path_count == 1 && !route->uses_transit)
		return route->paths[0]->anchor;
	return anchor_fixed(routing, route->hops);
}

/* 16.5: an ASBR's externals follow the route to it. That route itself is not for forwarding. */
static void calculate_router(struct routing *routing, destination_t index)
{
	struct destination *destination = destination_at(routing, index);

	anchors_mark_stale_for_asbr(routing, destination->router_id);
	destination->is_internal = true;
	destination->is_advertised = on_router_route(routing->ospf, destination);
	destination_settle(routing, index, 0, 0);
}

static void calculate_network(struct routing *routing, destination_t index, enum work_queue queue)
{
	struct destination *destination = destination_at(routing, index);
	struct route route;

	table_route(routing, destination, &route);
	destination->is_internal = route_is_internal(&route);
	/* Forwarding addresses and area ranges rest on internal routes. Nothing rests on others. */
	if (queue == QUEUE_INTERNAL) {
		anchors_mark_stale(routing, destination_prefix(destination));
		if (routing->is_abr)
			ranges_note_route(routing, destination_prefix(destination), &route);
	}
	/* 16.7: a changed route may change our summary-LSAs, and our translations. */
	destination->is_advertised = on_network_route(routing->ospf, index, &route);

	const uint32_t preference =
		route_preference(routing, destination_prefix(destination), &route);

	destination_settle(routing, index, preference != 0 ? group_for(routing, &route) : 0,
			   preference);
}

/* Returns whether the queue is now empty. */
static bool serve_queue(struct routing *routing, enum work_queue queue)
{
	for (uint32_t budget = DESTINATIONS_PER_SLICE;
	     budget > 0 && !fifo_is_empty(&routing->queues[queue]); budget--) {
		const destination_t index = fifo_pop(&routing->queues[queue]);

		destination_at(routing, index)->queued &= ~(1U << queue);
		routing->roles_are_stale |= queue == QUEUE_INTERNAL;
		if (destination_at(routing, index)->is_router)
			calculate_router(routing, index);
		else
			calculate_network(routing, index, queue);
	}
	return fifo_is_empty(&routing->queues[queue]);
}

static void on_work_timer(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, work_timer);

	/* The anchors are half changed. The calculation or the restart starts this again. */
	if (routing->step != STEP_NONE || ospf_is_restarting(routing->ospf))
		return;

	/* Changed summaries and externals touch their destinations, and so do changed anchors. */
	bool is_done = advertisements_read(routing, DESTINATIONS_PER_SLICE);
	const bool is_swept = anchors_sweep(routing, DESTINATIONS_PER_SLICE);

	is_done &= destination_touch_more(routing);

	/* The routes inside the AS come first, since the externals go by them. */
	if (serve_queue(routing, QUEUE_INTERNAL)) {
		for (uint32_t i = 0; is_swept && i < routing->ospf->areas.count; i++)
			ranges_settle(routing->ospf->areas.items[i]);
		if (routing->roles_are_stale)
			revise_roles(routing);
		is_done &= anchors_resolve_stale(routing, DESTINATIONS_PER_SLICE);
		is_done &= serve_queue(routing, QUEUE_EXTERNAL);
	}
	if (!is_done || !fifo_is_empty(&routing->sweeps) ||
	    !fifo_is_empty(&routing->queues[QUEUE_INTERNAL]))
		timer_hasten(&routing->ospf->timers, timer, 0);
	/* Forwarding addresses make sets too, and a calculation ends by freeing the unused. */
	if (hop_sets_need_sweep(&routing->hop_sets))
		timer_hasten(&routing->ospf->timers, &routing->spf_timer, 0);
}

void calculation_init(struct routing *routing)
{
	routing->spf_timer.expire = on_spf_timer;
	routing->step_timer.expire = on_step_timer;
	routing->work_timer.expire = on_work_timer;
}
