#include "ospf/routing/table.h"

#include "ospf/routing/announce.h"
#include "ospf/routing/claims.h"
#include "ospf/routing/external.h"
#include "ospf/routing/internal.h"
#include "ospf/routing/ranges.h"
#include "ospf/routing/roles.h"
#include "ospf/routing/summaries.h"

#define DESTINATIONS_PER_SLICE 256

void table_route(struct routing *routing, const struct destination *destination,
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

/* What rests on an internal route. Nothing rests on an external one. */
static void note_internal_change(struct routing *routing, struct prefix prefix)
{
	routing->derived_is_stale = true;
	anchors_mark_stale(routing, prefix);
}

static void calculate(struct routing *routing, uint32_t index, enum work_queue queue)
{
	struct destination *destination = destination_at(routing, index);
	const struct prefix prefix = destination_prefix(destination);
	bool may_summarise = routing->is_border || destination->is_advertised;

	struct route route;

	if (queue == QUEUE_INTERNAL)
		note_internal_change(routing, prefix);
	if (destination->length == ROUTER_DESTINATION) {
		destination->is_internal = true;
		destination->is_advertised =
			may_summarise && summaries_for_router(routing, destination->address);
		destination_settle(routing, index, 0);
		return;
	}
	table_route(routing, destination, &route);
	destination->is_internal = route_is_internal(&route);
	if (queue == QUEUE_INTERNAL && routing->is_border)
		ranges_note_route(routing, prefix, &route);

	bool has_summary = may_summarise && summaries_for_network(routing, prefix, &route);

	destination->is_advertised = announce_update(routing, destination, &route) || has_summary;
	destination_settle(routing, index, group_for(routing, &route));
}

void table_update_derived(struct routing *routing)
{
	if (roles_update(routing) || routing->settings_have_changed) {
		vec_each(area, &routing->ospf->areas)
			ranges_recount(*area);
		claims_resolve(routing, ANCHOR_EXTERNAL);
		anchors_mark_stale(routing, prefix_of(0, 0));
	}
	if (routing->interfaces_have_changed)
		claims_resolve(routing, ANCHOR_LOCAL);
	routing->derived_is_stale = false;
	routing->settings_have_changed = routing->interfaces_have_changed = false;
}

/* Returns whether the queue is now empty. */
static bool serve_queue(struct routing *routing, enum work_queue queue)
{
	for (uint32_t budget = DESTINATIONS_PER_SLICE;
	     budget > 0 && !fifo_is_empty(&routing->queues[queue]); budget--) {
		uint32_t index = fifo_pop(&routing->queues[queue]);

		destination_at(routing, index)->queued &= ~(1U << queue);
		calculate(routing, index, queue);
	}
	return fifo_is_empty(&routing->queues[queue]);
}

static void work(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, work_timer);

	/* The catalog is half changed. The calculation, or the restart, starts this timer again. */
	if (routing->step != STEP_NONE || ospf_is_restarting(routing->ospf))
		return;

	bool is_done = claims_read(routing, DESTINATIONS_PER_SLICE) < DESTINATIONS_PER_SLICE;

	const bool is_swept = anchors_sweep(routing, DESTINATIONS_PER_SLICE);

	if (serve_queue(routing, QUEUE_INTERNAL)) {
		for (uint32_t i = 0; is_swept && i < routing->ospf->areas.count; i++)
			ranges_settle(routing->ospf->areas.items[i]);
		if (routing->derived_is_stale)
			table_update_derived(routing);
		is_done &= claims_resolve_stale(routing, DESTINATIONS_PER_SLICE);
		is_done &= serve_queue(routing, QUEUE_EXTERNAL);
	}
	if (!is_done || !fifo_is_empty(&routing->sweeps) ||
	    !fifo_is_empty(&routing->queues[QUEUE_INTERNAL]))
		timer_hasten(&routing->ospf->timers, timer, 0);
	/* Forwarding addresses make sets too, and a calculation ends by freeing the unused. */
	if (hop_sets_need_sweep(&routing->hop_sets))
		timer_hasten(&routing->ospf->timers, &routing->spf_timer, 0);
}

void table_init(struct routing *routing)
{
	routing->work_timer.expire = work;
}
