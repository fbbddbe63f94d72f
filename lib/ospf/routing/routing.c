#include "ospf/routing/routing.h"

#include "ospf/routing/claims.h"
#include "ospf/routing/ranges.h"
#include "ospf/routing/topology.h"
#include "ospf/routing/tree.h"
#include "ospf/routing/twins.h"

#define VERTICES_READ_PER_SLICE 1024
#define VERTICES_PUBLISHED_PER_SLICE 16384

static void sweep_hop_sets(struct routing *routing)
{
	struct bitmap used = { 0 };

	for (uint32_t index = 1; index < routing->anchors.end; index++)
		bitmap_add(&used, anchor_at(routing, index)->hops);
	vec_each(area, &routing->ospf->areas) {
		vec_each(vertex, &(*area)->routing->graph.vertices)
			bitmap_add(&used, vertex->hops);
		vec_each(edge, &(*area)->routing->spf.root_edges)
			bitmap_add(&used, edge->hops);
	}
	hop_sets_sweep(&routing->hop_sets, &used);
	bitmap_free(&used);
}

/* The backbone comes last, since its virtual links take their paths from the other areas. */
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

/* Returns whether every area has finished. */
static bool in_every_area(struct ospf *ospf, bool (*step)(struct area *area, uint32_t budget),
			  uint32_t budget)
{
	bool is_done = true;

	vec_each(area, &ospf->areas)
		is_done &= step(*area, budget);
	return is_done;
}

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

/* A small calculation takes all its steps in one call. */
static void take_steps(struct routing *routing)
{
	struct ospf *ospf = routing->ospf;

	if (routing->step == STEP_READ &&
	    in_every_area(ospf, topology_read, VERTICES_READ_PER_SLICE)) {
		calculate_trees(ospf);
		/* Before the many small prefixes of the routers themselves: most traffic may hang
		 * on these. */
		claims_resolve(routing, ANCHOR_BORDER);
		routing->step = STEP_PUBLISH;
	}
	if (routing->step != STEP_PUBLISH ||
	    !in_every_area(ospf, tree_publish, VERTICES_PUBLISHED_PER_SLICE))
		return;
	routing->step = STEP_NONE;
	table_update_derived(routing);
	claims_follow_trees(routing);
	if (hop_sets_need_sweep(&routing->hop_sets))
		sweep_hop_sets(routing);
	timer_hasten(&ospf->timers, &routing->work_timer, 0);
	timer_hasten(&ospf->timers, &ospf->virtual_links_timer, 0);
}

static void go_on(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, step_timer);
	struct ospf *ospf = routing->ospf;
	uint64_t started = ospf->callbacks.stopwatch(ospf->callbacks.context);

	take_steps(routing);
	routing->run.elapsed_us += ospf->callbacks.stopwatch(ospf->callbacks.context) - started;
	if (routing->step != STEP_NONE) {
		timer_start(&ospf->timers, timer, 0);
		return;
	}
	ospf->counters.spf_runs++;
	ospf->counters.last_spf_us = routing->run.elapsed_us;
	vec_each(area, &ospf->areas)
		routing->run.is_full |= (*area)->routing->ran_in_full;
	if (ospf->callbacks.on_spf != NULL)
		ospf->callbacks.on_spf(ospf->callbacks.context, &routing->run);
}

static void begin_calculation(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, spf_timer);

	if (routing->step != STEP_NONE) {
		timer_start(&routing->ospf->timers, timer, 1);
		return;
	}
	vec_each(area, &routing->ospf->areas)
		topology_begin(*area);
	routing->step = STEP_READ;
	routing->run = routing->next_run;
	routing->next_run = (struct spf_report){ 0 };
	go_on(&routing->step_timer);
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
	destination_touch_all(routing);
}

void routing_resume(struct routing *routing)
{
	note_cause(routing, (struct spf_report){ .cause = SPF_FOR_OWN_LINKS });
	routing_recalculate(routing);
	/* Before any waiting timer: no route may come from the trees of a moment ago. */
	if (routing->step == STEP_NONE) {
		timer_stop(&routing->ospf->timers, &routing->spf_timer);
		begin_calculation(&routing->spf_timer);
	}
}

void routing_hurry(struct routing *routing)
{
	timer_hasten(&routing->ospf->timers, &routing->spf_timer, 0);
}

static void end_translator_grace(struct timer *timer)
{
	struct routing *routing = OWNER_OF(timer, struct routing, translator_timer);

	routing->derived_is_stale = true;
	timer_hasten(&routing->ospf->timers, &routing->work_timer, 0);
}

void routing_forget_lsa(struct ospf *ospf, struct lsa *lsa)
{
	lsa->header.age = MAX_AGE;
	if (lsa->source != 0)
		source_remove(ospf->routing, lsa->source);
	else if (lsa_is_topology(lsa))
		ospf->on_lsa_change(ospf, lsa);
}

/* 13.2, 16.5 and 16.6. */
static void on_lsa_change(struct ospf *ospf, struct lsa *lsa)
{
	if (!routing_reads(ospf, lsa)) {
		/* The root's links follow what we advertise. */
		if (lsa_is_topology(lsa))
			ospf_review_own_lsas(ospf);
		return;
	}
	ospf->routing->revision++;
	if (lsa->header.type > LSA_NETWORK) {
		claims_note_lsa(ospf->routing, lsa);
		return;
	}
	topology_note_lsa(ospf_area_of(ospf, lsa), lsa);
	schedule_spf(ospf->routing,
		     (struct spf_report){ .cause = SPF_FOR_LSA,
					  .is_network_lsa = lsa->header.type == LSA_NETWORK,
					  .lsa_id = lsa->header.id,
					  .adv_router = lsa->header.router });
}

/* Whose a refreshed LSA is decides what the root's links are, and its age which twin counts. */
static void on_topology_refresh(struct ospf *ospf, struct lsa *lsa)
{
	if (!routing_reads(ospf, lsa) || topology_has_twin(ospf_area_of(ospf, lsa), lsa))
		on_lsa_change(ospf, lsa);
}

void routing_review_local_links(struct ospf *ospf)
{
	vec_each(area, &ospf->areas)
		if (topology_local_links_changed(*area))
			schedule_spf(ospf->routing,
				     (struct spf_report){ .cause = SPF_FOR_OWN_LINKS });
	ospf->routing->revision++;
	/* An interface that adds no link may still attach an area. */
	ospf->routing->derived_is_stale = ospf->routing->interfaces_have_changed = true;
	timer_hasten(&ospf->timers, &ospf->routing->work_timer, 0);
}

bool routing_is_settled(const struct routing *routing)
{
	return !timer_is_running(&routing->spf_timer) && !timer_is_running(&routing->work_timer) &&
	       routing->step == STEP_NONE && !timer_is_running(&routing->ospf->own_lsas_timer) &&
	       !ospf_is_restarting(routing->ospf);
}

/* Keeps a destination that no LSA need claim, but that we may advertise. */
static void pin(struct area *area, struct prefix prefix)
{
	struct routing *routing = area->ospf->routing;

	vec_push(
		&area->routing->pins,
		source_add(routing, prefix, (struct source){ .anchor = anchor_fixed(routing, 0) }));
}

void routing_revise_area(struct area *area)
{
	struct area_routing *state = area->routing;
	__typeof__(state->pins) old_pins = state->pins;

	memset(&state->pins, 0, sizeof(state->pins));
	ranges_configure(area);
	vec_each(range, &area->params.ranges)
		pin(area, range->prefix);
	if (area->params.type != AREA_NORMAL)
		pin(area, prefix_of(0, 0));
	vec_each(source, &old_pins)
		source_remove(area->ospf->routing, *source);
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
	routing->spf_timer.expire = begin_calculation;
	routing->step_timer.expire = go_on;
	routing->translator_timer.expire = end_translator_grace;
	catalog_init(routing);
	table_init(routing);
	ospf->routing = routing;
	ospf->on_lsa_change = on_lsa_change;
	ospf->on_topology_refresh = on_topology_refresh;
}

void routing_destroy(struct ospf *ospf)
{
	vec_each(area, &ospf->areas) {
		struct area_routing *state = (*area)->routing;

		tree_free(*area);
		root_links_free(&state->root);
		bitmap_free(&state->twins);
		fifo_free(&state->stale_vertices);
		vec_free(&state->border_routers);
		vec_free(&state->pins);
		ranges_free(&state->ranges);
		free(state);
	}
	catalog_free(ospf->routing);
	free(ospf->routing);
}
