#include "ospf/audit.h"

#include "ospf/routes/advertisements.h"
#include "ospf/routes/aggregates.h"
#include "ospf/routes/calculation.h"
#include "ospf/routes/filtering.h"
#include "ospf/routes/routing.h"
#include "ospf/routes/topology.h"

#define LSAS_PER_SLICE 4096
#define ROUTES_PER_SLICE 2048

static void stay_idle(struct timer *timer)
{
	(void)timer;
}

/* It borrows the database and the interfaces. Without its work timer it changes neither. */
static struct ospf *create_shadow(const struct ospf *ospf)
{
	struct ospf *shadow = memory_zeroed(1, sizeof(*shadow));

	shadow->version = ospf->version;
	shadow->params = ospf->params;
	shadow->params.lsa_limit = ospf->routing->destinations.count;
	shadow->callbacks = (struct ospf_callbacks){ .context = ospf->callbacks.context,
						     .stopwatch = ospf->callbacks.stopwatch };
	shadow->interfaces = ospf->interfaces;
	shadow->by_index = ospf->by_index;
	shadow->own_addresses = ospf->own_addresses;
	shadow->restart.stage = ospf->restart.stage;
	routing_create(shadow);
	shadow->routing->work_timer.expire = stay_idle;
	for (enum ospf_event event = 0; event < OSPF_EVENT_COUNT; event++)
		shadow->event_timers[event].expire = stay_idle;
	vec_each(area, &ospf->areas) {
		struct area *copy = memory_copy(*area, sizeof(**area));

		copy->ospf = shadow;
		vec_push(&shadow->areas, copy);
		routing_add_area(copy);
	}
	/* They rest on what we redistribute, which no LSA of another router tells. */
	aggregates_copy(shadow->routing, ospf->routing);
	return shadow;
}

void audit_free(struct audit *audit)
{
	struct ospf *shadow = audit->shadow;

	if (shadow == NULL)
		return;
	routing_destroy(shadow);
	vec_each(area, &shadow->areas)
		free(*area);
	vec_free(&shadow->areas);
	timers_free(&shadow->timers);
	free(shadow);
	audit->shadow = NULL;
}

static struct audited_route route_in(struct routing *routing, struct prefix prefix, bool as_given)
{
	const struct destination *destination = destination_find(routing, prefix);
	uint32_t preference = 0;
	struct route route;

	if (destination != NULL) {
		table_route(routing, destination, &route);
		preference = as_given ? destination->preference
				      : route_preference(routing, prefix, &route);
	}
	if (preference == 0)
		route_reset(&route, PATH_NONE, NULL, UNREACHABLE);
	else if (as_given)
		route.hops = anchor_at(routing, destination->group)->hops;
	return (struct audited_route){ route.type, route.cost, route.type2_cost,
				       hops_of(&routing->hop_sets, route.hops), preference };
}

static void compare(struct audit *audit, struct prefix prefix)
{
	struct audited_route fresh = route_in(audit->shadow->routing, prefix, false);
	struct audited_route held = route_in(audit->ospf->routing, prefix, true);

	audit->route_count += fresh.type != PATH_NONE;
	if (fresh.type != held.type || fresh.cost != held.cost ||
	    fresh.type2_cost != held.type2_cost || fresh.preference != held.preference ||
	    !hop_sets_equal(fresh.hops, held.hops))
		audit->on_difference(audit->context, prefix, fresh, held);
}

/* Each stage returns whether it has ended. */

static bool compare_destinations(struct audit *audit, const struct routing *routing)
{
	const struct routing *fresh = audit->shadow->routing;

	for (int count = 0; count < ROUTES_PER_SLICE; count++) {
		if (++audit->cursor >= routing->destinations.end)
			return true;

		const struct destination *destination = destination_at(routing, audit->cursor);
		struct prefix prefix = destination_prefix(destination);

		if (!destination->is_router &&
		    (routing == fresh
			     ? destination->adverts != 0
			     : destination->group != 0 && destination_find(fresh, prefix) == NULL))
			compare(audit, prefix);
	}
	return false;
}

static bool find_surplus(struct audit *audit)
{
	return compare_destinations(audit, audit->ospf->routing);
}

static bool compare_fresh(struct audit *audit)
{
	return compare_destinations(audit, audit->shadow->routing);
}

static bool calculate(struct audit *audit)
{
	struct ospf *shadow = audit->shadow;

	if (audit->cursor++ == 0)
		routing_review_everything(shadow->routing);
	timers_run(&shadow->timers, ospf_now(shadow));
	return shadow->routing->step == STEP_NONE &&
	       anchors_resolve_stale(shadow->routing, ROUTES_PER_SLICE);
}

static bool read_database(struct audit *audit)
{
	struct ospf *shadow = audit->shadow;

	for (int count = 0; count < LSAS_PER_SLICE; count++) {
		const struct lsa *lsa = lsdb_next(&shadow->lsdb, &audit->cursor);

		if (lsa == NULL)
			return true;
		if (!routing_reads(shadow, lsa))
			continue;
		if (lsa_is_topology(lsa))
			topology_note_lsa(ospf_area_of(shadow, lsa), lsa);
		else
			advertisement_from_lsa(shadow->routing, lsa);
	}
	return false;
}

enum audit_progress audit_step(struct audit *audit)
{
	static bool (*const stages[])(struct audit *audit) = { read_database, calculate,
							       compare_fresh, find_surplus };
	const struct ospf *ospf = audit->ospf;

	if (!routing_is_settled(ospf->routing) ||
	    (audit->shadow != NULL && audit->revision != ospf->routing->revision)) {
		audit_free(audit);
		return AUDIT_WAITS;
	}
	if (audit->shadow == NULL) {
		audit->shadow = create_shadow(ospf);
		audit->revision = ospf->routing->revision;
		audit->stage = audit->cursor = audit->route_count = 0;
	}
	/* A refresh changes no route, but may have moved the database's arrays. */
	audit->shadow->lsdb = ospf->lsdb;
	for (; stages[audit->stage](audit); audit->cursor = 0)
		if (++audit->stage == COUNT_OF(stages))
			return AUDIT_DONE;
	return AUDIT_GOES_ON;
}
