#include "linux/routes/export.h"

#include <string.h>

#define PREFIXES_PER_BATCH 1024
/* In routes looked at. Queueing one costs as much as some tens of them. */
#define WORK_PER_SLICE 32768
#define WORK_PER_PREFIX 32
#define FEWEST_FOR_OWN_OBJECT 32
#define SHARE_FOR_OWN_OBJECT 128

/* Where a group leads, as Linux is to see it. */
struct lead {
	uint32_t type, ifindex;
	struct kernel_hops hops; /* with gateways */
};

/* Among equal paths Linux takes only its own, or packets would go to and fro through the tap. */
static void find_lead(const struct kernel_export *export, const struct rib_group *group,
		      struct lead *lead)
{
	const struct hop_set *set = hops_of(&export->rib->sets, group->set);
	bool has_bypass = false;

	lead->ifindex = lead->hops.count = 0;
	for (uint32_t i = 0; i < set->count && lead->ifindex == 0; i++) {
		const struct net_interface *interface =
			&export->rib->interfaces->at[set->hops[i].interface];

		if (interface->is_loopback || (set->direct_count > 0 && set->hops[i].via != 0))
			continue;
		has_bypass |= !interface->is_kernel;
		if (interface->ifindex == 0 || !interface->is_up)
			continue;
		if (set->hops[i].via == 0)
			lead->ifindex = interface->ifindex;
		else
			lead->hops.list[lead->hops.count++] =
				(struct kernel_hop){ .ifindex = interface->ifindex,
						     .gateway = set->hops[i].via };
	}
	if (lead->ifindex != 0 || lead->hops.count > 0) {
		lead->type = RTN_UNICAST;
	} else if (has_bypass) {
		lead->ifindex = export->tap_ifindex;
		lead->type = export->tap_ifindex != 0 ? RTN_UNICAST : RTN_UNSPEC;
	} else {
		lead->type = group->kind == RIB_BLACKHOLE ? RTN_BLACKHOLE : RTN_UNREACHABLE;
	}
}

static void seek_group(struct kernel_export *export, uint32_t id)
{
	bitmap_add(&export->due, id);
	export->has_due = true;
}

/*
 * Changing an object makes Linux walk its whole table, unless nexthop_compat_mode is off. So for a
 * small share of the routes, writing each again is the faster way.
 */
static uint32_t object_for(struct kernel_export *export, uint32_t id,
			   const struct kernel_hops *hops)
{
	const uint32_t fewest = GREATER(FEWEST_FOR_OWN_OBJECT,
					export->rib->routes.records.count / SHARE_FOR_OWN_OBJECT);

	if (objects_owned_by(&export->objects, id) == 0) {
		if (rib_group_at(export->rib, id)->users < fewest)
			return objects_shared(&export->objects, hops);
		seek_group(export, id);
		export->is_calm = false;
	}
	return objects_own(&export->objects, id, hops);
}

/* The main table has the subnets of its own accord. */
static bool is_for_linux(const struct kernel_export *export, const struct rib_route *route)
{
	const struct rib *rib = export->rib;
	const enum rib_kind kind = rib_group_of(rib, route)->kind;

	if (route->source == RIB_KERNEL || route->is_waiting || kind == RIB_OWN_ADDRESS ||
	    kind == RIB_BROADCAST)
		return false;
	return route->source != RIB_CONNECTED || export->params->export.table != RT_TABLE_MAIN ||
	       (route->length == 32 &&
		!rib->interfaces->at[rib_hops(rib, route)->hops[0].interface].is_kernel);
}

/* Returns `room`, `held`, or NULL for no route. It makes the objects that the form needs. */
static const struct route_form *wanted_form(struct kernel_export *export, struct prefix prefix,
					    const struct route_form *held, struct route_form *room)
{
	const struct export_params *params = &export->params->export;
	const struct rib_route *route =
		export->params->has_export ? rib_preferred(export->rib, prefix) : NULL;
	struct export_verdict verdict = { true, params->metric };
	struct lead lead;

	if (route == NULL || !is_for_linux(export, route))
		return NULL;
	/* Too little is known of a restored route to judge it, and Linux still has it as it was. */
	if (route->source == RIB_RESTORED && (held != NULL || params->filter.filter != NULL))
		return held;
	if (params->filter.filter != NULL || params->cost_as_metric)
		verdict = export->judge.judge(export->judge.context, route);
	find_lead(export, rib_group_of(export->rib, route), &lead);
	if (!verdict.is_accepted || lead.type == RTN_UNSPEC)
		return NULL;
	/* To a request for removal, metric 0 means any. */
	*room = (struct route_form){ .table = params->table,
				     .metric = GREATER(verdict.metric, 1),
				     .protocol = params->protocol,
				     .type = lead.type,
				     .ifindex = lead.ifindex };
	if (lead.hops.count > 0)
		room->object = object_for(export, route->group, &lead.hops);
	if (lead.type == RTN_UNICAST)
		room->source = params->source != 0 || lead.hops.count > 0 ||
					       lead.ifindex != export->tap_ifindex
				       ? params->source
				       : export->tap_source;
	return room;
}

/* Linux would refuse the new route for the old one's sake, whatever their protocols. */
static bool is_relabelled(const struct route_form *wanted, const struct route_form *held)
{
	return wanted->table == held->table && wanted->metric == held->metric &&
	       wanted->protocol != held->protocol;
}

/* A route in a new place is added before the old one goes, so that there is no gap. */
static void write_prefix(struct kernel_export *export, uint32_t index)
{
	struct shadow *shadow = &export->shadow;
	const struct prefix prefix = shadow_prefix(shadow, index);
	const struct route_form *held = shadow_form(shadow, index);
	struct route_form room;
	const struct route_form *wanted = wanted_form(export, prefix, held, &room);
	const bool replaces = wanted != NULL && held != NULL && forms_have_one_place(wanted, held);

	shadow_set_refused(shadow, index, false);
	if (replaces ? memcmp(wanted, held, sizeof(room)) != 0 : wanted != held) {
		if (export->stage == EXPORT_TRUSTING && export->is_calm)
			export_report(export, prefix, wanted, held);
		if (wanted != NULL && held != NULL && is_relabelled(wanted, held))
			batch_append_route(&export->batch, prefix, wanted);
		else if (wanted != NULL)
			batch_set_route(&export->batch, prefix, wanted, replaces);
		if (held != NULL && !replaces)
			batch_remove_route(&export->batch, prefix, held);
		shadow_set_form(shadow, index, wanted);
		if (export->stage != EXPORT_TRUSTING)
			bitmap_add(&export->written, index);
	}
	shadow_tidy(shadow, index);
}

static void follow_group(struct kernel_export *export, uint32_t id)
{
	const struct filter *filter = export->params->export.filter.filter;
	const bool owns_object = objects_owned_by(&export->objects, id) != 0;
	struct lead lead;

	find_lead(export, rib_group_at(export->rib, id), &lead);
	if (owns_object && lead.hops.count > 0)
		objects_own(&export->objects, id, &lead.hops);
	else
		objects_disown(&export->objects, id);
	if (!owns_object || lead.hops.count == 0 || (filter != NULL && filter->matches_interfaces))
		seek_group(export, id);
}

static void follow_groups(struct kernel_export *export)
{
	for (uint32_t id = 0; export->has_changed && !batch_is_full(&export->batch);) {
		id = bitmap_next(&export->changed, id);
		export->has_changed = id != BITMAP_END;
		if (bitmap_remove(&export->changed, id))
			follow_group(export, id);
	}
}

static void begin_review(struct kernel_export *export)
{
	bitmap_free(&export->sought);
	export->sought = export->due;
	export->due = (struct bitmap){ 0 };
	export->seeks_all = export->are_all_due;
	export->has_due = export->are_all_due = false;
	export->is_reviewing = true;
	export->review_cursor = 0;
}

/* Nothing lists a group's routes, so one round of the RIB serves all groups that are due. */
static void review_some(struct kernel_export *export)
{
	const struct rib *rib = export->rib;

	if (!export->is_reviewing && export->has_due)
		begin_review(export);
	for (uint32_t work = 0; export->is_reviewing && work < WORK_PER_SLICE; work++) {
		export->is_reviewing = ++export->review_cursor < rib_end(rib);

		const struct rib_route *route =
			rib_at(rib, export->is_reviewing ? export->review_cursor : 0);

		if (!route->is_best || route->source == RIB_KERNEL ||
		    (!export->seeks_all && !bitmap_has(&export->sought, route->group)))
			continue;
		shadow_queue(&export->shadow, shadow_provide(&export->shadow, rib_prefix(route)));
		work += WORK_PER_PREFIX;
	}
}

/* An object that a dump has found may have routes that the dump has yet to reach. */
static bool may_collect(const struct kernel_export *export)
{
	return export->objects.unused_count > 0 && export->stage == EXPORT_TRUSTING;
}

bool export_has_work(const struct kernel_export *export)
{
	return export->knows_table &&
	       (export->has_changed || export->has_due || export->is_reviewing ||
		may_collect(export) || !fifo_is_empty(&export->strays) ||
		shadow_queued_count(&export->shadow) > 0);
}

/* A batch names a prefix once, and the next waits for its errors: no request rests on a failed one.
 */
void export_write_some(struct kernel_export *export)
{
	struct request_batch *batch = &export->batch;

	batch->size = 0;
	follow_groups(export);
	review_some(export);
	while (!batch_is_full(batch) && !fifo_is_empty(&export->strays)) {
		const struct stray stray = fifo_pop(&export->strays);

		batch_remove_route(batch, stray.prefix, &stray.form);
	}
	for (uint32_t count = 0, index; count < PREFIXES_PER_BATCH && !batch_is_full(batch) &&
					(index = shadow_dequeue(&export->shadow)) != 0;
	     count++)
		write_prefix(export, index);
	if (may_collect(export))
		objects_collect(&export->objects);
	if (batch->size > 0)
		relay_send(&export->writer, batch->bytes, batch->size);
}

void export_note_prefix(struct kernel_export *export, struct prefix prefix)
{
	export->is_calm = false;
	shadow_queue(&export->shadow, shadow_provide(&export->shadow, prefix));
}

/* The number of a released group is soon another's, which must not take over its object. */
void export_note_group(struct kernel_export *export, uint32_t group, bool is_released)
{
	export->is_calm = false;
	if (is_released) {
		bitmap_remove(&export->changed, group);
		objects_disown(&export->objects, group);
	} else if (rib_group_at(export->rib, group)->users > 0) {
		bitmap_add(&export->changed, group);
		export->has_changed = true;
	}
}

void export_note_own_objects(struct kernel_export *export)
{
	for (uint32_t group = 1; group < export->objects.owned.count; group++)
		if (objects_owned_by(&export->objects, group) != 0)
			export_note_group(export, group, false);
}

void export_note_everything(struct kernel_export *export)
{
	export->is_calm = false;
	export->has_due = export->are_all_due = true;
}

void export_queue_all(struct kernel_export *export)
{
	for (uint32_t index = 1; index < export->shadow.routes.records.end; index++)
		if (shadow_form(&export->shadow, index) != NULL)
			shadow_queue(&export->shadow, index);
}

struct kernel_export *export_create(const struct rib *rib, const struct kernel_params *params,
				    struct export_judge judge)
{
	struct kernel_export *export = memory_zeroed(1, sizeof(*export));

	export->rib = rib;
	export->params = params;
	export->judge = judge;
	export->needs_objects = export->needs_routes = true;
	export->retry_at = NEVER;
	objects_init(&export->objects, &export->batch);
	objects_move(&export->objects, params->export.table, params->export.protocol);
	shadow_init(&export->shadow, &export->objects);
	export_note_everything(export);
	return export;
}

void export_destroy(struct kernel_export *export)
{
	relay_close(&export->writer);
	relay_close(&export->dumper);
	shadow_free(&export->shadow);
	objects_free(&export->objects);
	fifo_free(&export->strays);
	bitmap_free(&export->changed);
	bitmap_free(&export->due);
	bitmap_free(&export->sought);
	bitmap_free(&export->seen);
	bitmap_free(&export->written);
	free(export);
}
