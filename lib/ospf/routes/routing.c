/*
 * When routes are calculated (RFC 2328 13.2). A changed router- or network-LSA calls for new trees.
 * They wait a little, and longer while changes keep coming (RFC 8405), so that one calculation
 * serves many. A changed summary or external concerns one destination, and waits for nothing.
 */
#include "ospf/routes/routing.h"

#include "ospf/routes/advertisements.h"
#include "ospf/routes/aggregates.h"
#include "ospf/routes/range_index.h"
#include "ospf/routes/ranges.h"
#include "ospf/routes/topology.h"
#include "ospf/routes/tree.h"
#include "ospf/state/events.h"

static void note_cause(struct routing *routing, struct spf_report cause)
{
	cause.changes = routing->next_run.changes + 1;
	if (cause.changes == 1)
		routing->next_run = cause;
	routing->next_run.changes = cause.changes;
}

static void schedule_spf(struct routing *routing, struct spf_report cause)
{
	struct ospf *ospf = routing->ospf;
	uint32_t delay = backoff_event(&routing->backoff, &ospf->params.spf_delay, ospf_now(ospf));

	note_cause(routing, cause);

	if (!timer_is_running(&routing->spf_timer))
		timer_start(&ospf->timers, &routing->spf_timer, delay);
}

void routing_recalculate(struct routing *routing)
{
	vec_each(area, &routing->ospf->areas)
		(*area)->routing->needs_full_run = true;
	routing_hurry(routing);
}

void routing_review_everything(struct routing *routing)
{
	note_cause(routing, (struct spf_report){ .cause = SPF_FOR_SETTINGS });
	routing->settings_have_changed = routing->interfaces_have_changed = true;
	routing_recalculate(routing);
	routing_revise_policy(routing);
}

void routing_review_links(struct routing *routing)
{
	note_cause(routing, (struct spf_report){ .cause = SPF_FOR_SETTINGS });
	routing_hurry(routing);
}

void routing_resume(struct routing *routing)
{
	note_cause(routing, (struct spf_report){ .cause = SPF_FOR_OWN_LINKS });
	routing_recalculate(routing);
	/* Before any waiting timer: no route may come from the trees of a moment ago. */
	if (routing->step == STEP_NONE) {
		timer_stop(&routing->ospf->timers, &routing->spf_timer);
		calculation_begin(routing);
	}
}

void routing_hurry(struct routing *routing)
{
	timer_hasten(&routing->ospf->timers, &routing->spf_timer, 0);
}

static void end_translator_grace(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, translator_timer);

	routing->roles_are_stale = true;
	timer_hasten(&routing->ospf->timers, &routing->work_timer, 0);
}

void routing_forget_lsa(struct ospf *ospf, struct lsa *lsa)
{
	lsa->header.age = MAX_AGE;
	if (lsa->advert != 0)
		advertisement_remove(ospf->routing, lsa->advert);
	else if (lsa_is_topology(lsa))
		routing_note_lsa(ospf, lsa);
}

/* 13.2: a router- or network-LSA calls for new trees, any other for one route (16.5, 16.6). */
void routing_note_lsa(struct ospf *ospf, struct lsa *lsa)
{
	if (!routing_reads(ospf, lsa)) {
		/* The root's links follow what we advertise. */
		if (lsa_is_topology(lsa))
			event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
		return;
	}
	ospf->routing->revision++;
	if (!lsa_is_topology(lsa)) {
		advertisements_note_lsa(ospf->routing, lsa);
		return;
	}
	topology_note_lsa(ospf_area_of(ospf, lsa), lsa);
	/* Its DR may have hidden a LAN that one of our gateways is on. */
	ospf->routing->interfaces_have_changed |= lsa->header.kind == KIND_NETWORK;
	schedule_spf(ospf->routing,
		     (struct spf_report){ .cause = SPF_FOR_LSA,
					  .is_network_lsa = lsa->header.kind == KIND_NETWORK,
					  .lsa_id = lsa->header.id,
					  .adv_router = lsa->header.adv_router });
}

/* A refresh of ours may change the root's links, and that of a twin which twin counts. */
void routing_note_refresh(struct ospf *ospf, struct lsa *lsa)
{
	if (!routing_reads(ospf, lsa) || topology_has_twin(ospf_area_of(ospf, lsa), lsa))
		routing_note_lsa(ospf, lsa);
}

void routing_review_own_links(struct ospf *ospf)
{
	vec_each(area, &ospf->areas)
		if (topology_review_own_links(*area))
			schedule_spf(ospf->routing,
				     (struct spf_report){ .cause = SPF_FOR_OWN_LINKS });
	ospf->routing->revision++;
	/* An interface that adds no link may still attach an area. */
	ospf->routing->roles_are_stale = ospf->routing->interfaces_have_changed = true;
	timer_hasten(&ospf->timers, &ospf->routing->work_timer, 0);
}

bool routing_is_settled(const struct routing *routing)
{
	return !timer_is_running(&routing->spf_timer) && !timer_is_running(&routing->work_timer) &&
	       routing->step == STEP_NONE &&
	       !event_is_pending(routing->ospf, EVENT_OWN_LINKS_CHANGED) &&
	       !ospf_is_restarting(routing->ospf);
}

void routing_revise_policy(struct routing *routing)
{
	const struct ospf *ospf = routing->ospf;

	range_index_build(&routing->external_ranges, ospf->params.external_ranges.items,
			  ospf->params.external_ranges.count);
	vec_each(area, &ospf->areas)
		range_index_build(&(*area)->routing->nssa_ranges, (*area)->params.nssa_ranges.items,
				  (*area)->params.nssa_ranges.count);
	destination_touch_all(routing);
}

void routing_revise_area(struct area *area)
{
	struct area_routing *state = area->routing;
	__typeof__(state->pins) old_pins = state->pins;

	memset(&state->pins, 0, sizeof(state->pins));
	ranges_configure(area);
	vec_each(range, &area->params.ranges)
		vec_push(&state->pins, advertisement_pin(area->ospf->routing, range->prefix));
	if (area->params.type != AREA_NORMAL)
		vec_push(&state->pins, advertisement_pin(area->ospf->routing, prefix_of(0, 0)));
	vec_each(advert, &old_pins)
		advertisement_remove(area->ospf->routing, *advert);
	vec_free(&old_pins);
	/* A new range must be advertised before what it hides is withdrawn. */
	if (area->ospf->routing->step == STEP_NONE)
		ranges_recount(area);
}

void routing_add_area(struct area *area)
{
	area->routing = memory_zeroed(1, sizeof(*area->routing));
	tree_init(area);
	routing_revise_area(area);
}

void routing_create(struct ospf *ospf)
{
	struct routing *routing = memory_zeroed(1, sizeof(*routing));

	routing->ospf = ospf;
	routing->translator_timer.expire = end_translator_grace;
	route_db_init(routing);
	aggregates_init(&routing->aggregates);
	calculation_init(routing);
	ospf->routing = routing;
}

void routing_destroy(struct ospf *ospf)
{
	vec_each(area, &ospf->areas) {
		struct area_routing *state = (*area)->routing;

		tree_free(*area);
		root_links_free(&state->root);
		bitmap_free(&state->twins);
		fifo_free(&state->stale_vertices);
		vec_free(&state->abrs);
		vec_free(&state->pins);
		ranges_free(&state->ranges);
		map_free(&state->nssa_ranges.places);
		free(state);
	}
	aggregates_free(&ospf->routing->aggregates);
	map_free(&ospf->routing->external_ranges.places);
	route_db_free(ospf->routing);
	free(ospf->routing);
}
