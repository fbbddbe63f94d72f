/*
 * The shadow goes wrong in three ways. Linux refuses a request, and says so. Another program
 * changes a route of ours, which is news. Or Linux drops routes with a link or an address, or drops
 * news, and only a dump tells. A dump also finds what an earlier process has left: those routes
 * enter the shadow like any, and are then kept, changed or removed.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "linux/routes/export.h"

#define SWEPT_PER_SLICE 16384
#define PAUSE_MS 100
#define PAUSE_AFTER_FAILURE_MS 1000
#define FIRST_RETRY_MS 100
#define LONGEST_RETRY_MS 8000
#define FORM_TEXT_SIZE 96

static const char *form_text(char text[FORM_TEXT_SIZE], const struct route_form *form)
{
	if (form == NULL)
		return "no route";
	if (form->type != RTN_UNICAST)
		snprintf(text, FORM_TEXT_SIZE, "%s, metric %u",
			 form->type == RTN_BLACKHOLE	 ? "blackhole"
			 : form->type == RTN_UNREACHABLE ? "unreachable"
							 : "other next hops",
			 form->metric);
	else
		snprintf(text, FORM_TEXT_SIZE, "%s %u, src %s, metric %u",
			 form->object != 0 ? "nhid" : "ifindex",
			 form->object != 0 ? form->object : form->ifindex,
			 form->source != 0 ? ADDRESS_TEXT(form->source) : "any", form->metric);
	return text;
}

void export_report(const struct kernel_export *export, struct prefix prefix,
		   const struct route_form *expected, const struct route_form *found)
{
	char first[FORM_TEXT_SIZE], second[FORM_TEXT_SIZE];

	if (export->auditor.on_difference != NULL)
		export->auditor.on_difference(export->auditor.context, prefix,
					      form_text(first, expected), form_text(second, found));
}

static struct route_form form_of(const struct kernel_route *route)
{
	const struct kernel_hop *hop = route->hops.list;
	const bool is_onto_link = route->hops.count == 1 && hop->gateway == 0 && !hop->is_opaque;

	return (struct route_form){ .table = route->table,
				    .metric = route->metric,
				    .protocol = route->protocol,
				    .type = route->hops.count == 0 || is_onto_link ? route->type
										   : RTN_UNSPEC,
				    .ifindex = is_onto_link ? hop->ifindex : 0,
				    .object = route->object,
				    .source = route->source };
}

static void retry_soon(struct kernel_export *export, uint64_t now)
{
	export->retry_delay = 0;
	if (export->shadow.refused_count > 0)
		export->retry_at = LESSER(export->retry_at, now + FIRST_RETRY_MS);
}

/* Whatever of ours is in its place is removed, so that it can later be added without replacing. */
static void give_up(struct kernel_export *export, uint32_t index, uint64_t now)
{
	struct shadow *shadow = &export->shadow;

	fifo_push(&export->strays,
		  (struct stray){ shadow_prefix(shadow, index), *shadow_form(shadow, index) });
	shadow_set_form(shadow, index, NULL);
	shadow_set_refused(shadow, index, true);
	if (export->stage != EXPORT_TRUSTING)
		bitmap_add(&export->written, index);
	if (export->retry_at == NEVER)
		export->retry_at = now + GREATER(export->retry_delay, FIRST_RETRY_MS);
}

/* Two programs that fight over a route do so ever more slowly. */
static void retry(struct kernel_export *export)
{
	struct shadow *shadow = &export->shadow;

	for (uint32_t index = 0; (index = bitmap_next(&shadow->refused, index + 1)) != BITMAP_END;)
		shadow_queue(shadow, index);
	export->is_calm = false;
	export->retry_at = NEVER;
	export->retry_delay =
		LESSER(2 * GREATER(export->retry_delay, FIRST_RETRY_MS), LONGEST_RETRY_MS);
}

static void follow_loss(struct kernel_export *export)
{
	export_note_own_objects(export);
	export_note_everything(export);
}

struct answering {
	struct kernel_export *export;
	uint64_t now;
};

/* A link that has just fallen is no fault, so only a refusal that has lasted a while is logged. */
static void note_refusal(struct kernel_export *export, struct prefix prefix, int error)
{
	char text[sizeof(export->refusal)];

	snprintf(text, sizeof(text), "%s: %s", PREFIX_TEXT(prefix),
		 error == EEXIST ? "another program has a route with the same metric"
				 : strerror(error));
	if (export->retry_delay >= 4ULL * FIRST_RETRY_MS && !export->has_complained) {
		log_line(LEVEL_WARNING, "kernel.export: Linux refuses %s", text);
		export->has_complained = true;
	}
	memcpy(export->refusal, text, sizeof(text));
}

/*
 * A new object's routes fail with it, and are tried again. Not so those of an old one, or of one
 * whose ID another program has just taken: they lead the wrong way now.
 */
static void take_object_error(struct kernel_export *export, const struct news *request, int error)
{
	struct object *object = objects_find(&export->objects, request->object.id);

	if (object != NULL && error == EEXIST) {
		object->is_theirs = true;
		export->needs_objects = true;
	}
	if (objects_lose(&export->objects, request->object.id) &&
	    (error == EEXIST || (request->flags & NLM_F_REPLACE)))
		follow_loss(export);
}

static void take_error(void *context, const struct news *request, int error)
{
	const struct answering *answering = context;
	struct kernel_export *export = answering->export;

	if (error == 0 || request->is_removal)
		return;
	if (request->kind == NEWS_OF_OBJECT) {
		take_object_error(export, request, error);
		return;
	}

	const uint32_t index = shadow_find(&export->shadow, request->route.prefix);

	if (shadow_form(&export->shadow, index) == NULL)
		return;
	note_refusal(export, request->route.prefix, error);
	give_up(export, index, answering->now);
	export->needs_objects |= request->route.object != 0 && error != EEXIST;
}

static bool is_ours(const struct kernel_export *export, const struct kernel_route *route)
{
	return route->table == export->params->export.table &&
	       route->protocol == export->params->export.protocol;
}

static void take_route_news(struct kernel_export *export, const struct news *news, uint64_t now)
{
	const struct kernel_route *route = &news->route;
	const uint32_t index = shadow_find(&export->shadow, route->prefix);
	const struct route_form *held = shadow_form(&export->shadow, index);

	if (held != NULL && held->table == route->table && held->metric == route->metric &&
	    (!news->is_removal || route->protocol == held->protocol)) {
		snprintf(export->refusal, sizeof(export->refusal),
			 "%s: another program has changed it", PREFIX_TEXT(route->prefix));
		give_up(export, index, now);
	} else if (!news->is_removal && is_ours(export, route) && export->params->has_export) {
		export->needs_routes = true;
	} else if (news->is_removal && bitmap_has(&export->shadow.refused, index)) {
		retry_soon(export, now);
	}
}

void export_take(struct kernel_export *export, const struct news *news, uint64_t now)
{
	if (news->kind == NEWS_OF_ROUTE) {
		take_route_news(export, news, now);
	} else if (news->kind == NEWS_OF_OBJECT) {
		export->needs_objects |= objects_find(&export->objects, news->object.id) != NULL;
	} else if (news->kind == NEWS_OF_LINK && (news->is_removal || !news->link.is_up)) {
		export->needs_objects |= export->objects.records.count > 0;
		export->needs_routes |= shadow_uses_link(&export->shadow, news->link.ifindex);
	} else if (news->kind == NEWS_OF_ADDRESS && news->is_removal) {
		export->needs_routes |= shadow_uses_sources(&export->shadow) ||
					shadow_uses_link(&export->shadow, news->ifindex);
	} else {
		retry_soon(export, now);
	}
}

static void take_dumped_route(struct kernel_export *export, const struct kernel_route *route)
{
	struct shadow *shadow = &export->shadow;
	const struct route_form found = form_of(route);
	const uint32_t index = shadow_provide(shadow, route->prefix);
	const struct route_form *held = shadow_form(shadow, index);
	const bool is_in_place = held != NULL && forms_have_one_place(held, &found);

	if (is_in_place && bitmap_has(&export->written, index))
		return;
	if (is_in_place && bitmap_add(&export->seen, index)) {
		if (memcmp(held, &found, sizeof(found)) == 0)
			return;
		export_report(export, route->prefix, held, &found);
		shadow_set_form(shadow, index, &found);
	} else if (held == NULL && !bitmap_has(&export->written, index)) {
		export_report(export, route->prefix, NULL, &found);
		shadow_set_form(shadow, index, &found);
		bitmap_add(&export->seen, index);
	} else {
		/* Of two in one place Linux removes the first, which may be the right one. */
		if (!bitmap_has(&export->written, index))
			export_report(export, route->prefix, NULL, &found);
		fifo_push(&export->strays, (struct stray){ route->prefix, found });
		if (is_in_place)
			shadow_set_form(shadow, index, &found);
	}
	export_note_prefix(export, route->prefix);
}

/* Linux would replace the first in a place, so ours must not stay behind another program's. */
static void yield_to_rival(struct kernel_export *export, const struct kernel_route *route)
{
	const struct stray *rival = &export->rival;

	if (rival->form.table != route->table || rival->form.metric != route->metric ||
	    !prefix_equal(rival->prefix, route->prefix))
		return;

	const uint32_t index = shadow_find(&export->shadow, route->prefix);
	const struct route_form *held = shadow_form(&export->shadow, index);

	if (held != NULL && held->table == route->table && held->metric == route->metric &&
	    !bitmap_has(&export->written, index))
		give_up(export, index, export->rib->timers->now);
}

static void report_object(const struct kernel_export *export)
{
	if (export->auditor.on_difference != NULL)
		export->auditor.on_difference(export->auditor.context, prefix_of(0, 0),
					      "our next-hop objects", "one is missing or changed");
}

static void take_dumped(void *context, const struct news *news, int error)
{
	struct kernel_export *export = context;

	if (error != 0)
		return;
	if (news->kind == NEWS_OF_ROUTE && is_ours(export, &news->route)) {
		take_dumped_route(export, &news->route);
		yield_to_rival(export, &news->route);
	} else if (news->kind == NEWS_OF_ROUTE) {
		export->rival = (struct stray){ news->route.prefix, form_of(&news->route) };
	} else if (news->kind == NEWS_OF_OBJECT &&
		   objects_compare(&export->objects, &news->object)) {
		report_object(export);
		follow_loss(export);
	}
}

static void begin_dump(struct kernel_export *export)
{
	export->dumps_routes = export->needs_routes;
	export->needs_objects = export->needs_routes = false;
	export->stage = EXPORT_OBJECTS;
	objects_begin_dump(&export->objects);
	relay_dump(&export->dumper, NEWS_OF_OBJECT, 0);
}

static void end_dump(struct kernel_export *export, uint64_t next_dump_at)
{
	export->stage = EXPORT_TRUSTING;
	export->next_dump_at = next_dump_at;
	bitmap_free(&export->seen);
	bitmap_free(&export->written);
}

static void go_to_next_stage(struct kernel_export *export, uint64_t now)
{
	const struct export_params *params = &export->params->export;
	const int error = export->dumper.error;

	if (error != 0 && error != EINTR) {
		log_line(LEVEL_WARNING, "kernel.export: Linux does not list its routes: %s",
			 strerror(error));
		export->needs_objects = true;
		export->needs_routes |= export->dumps_routes;
		end_dump(export, now + PAUSE_AFTER_FAILURE_MS);
		return;
	}
	if (export->stage == EXPORT_ROUTES) {
		export->stage = EXPORT_SWEEPING;
		return;
	}
	export->needs_objects |= error != 0;
	if (error == 0 && objects_end_dump(&export->objects)) {
		report_object(export);
		follow_loss(export);
	}
	if (!export->dumps_routes) {
		end_dump(export, now + PAUSE_MS);
		return;
	}
	export->stage = EXPORT_ROUTES;
	export->rival = (struct stray){ 0 };
	relay_dump(&export->dumper, NEWS_OF_ROUTE, params->table);
}

static void sweep_some(struct kernel_export *export, uint64_t now)
{
	const struct export_params *params = &export->params->export;
	struct shadow *shadow = &export->shadow;

	for (int count = 0; count < SWEPT_PER_SLICE; count++) {
		const uint32_t index = ++export->sweep_cursor;

		if (index >= shadow->routes.records.end) {
			export->sweep_cursor = 0;
			export->knows_table = true;
			export->dump_count++;
			end_dump(export, now + PAUSE_MS);
			return;
		}

		const struct route_form *held = shadow_form(shadow, index);

		if (held == NULL || held->table != params->table ||
		    held->protocol != params->protocol || bitmap_has(&export->seen, index) ||
		    bitmap_has(&export->written, index))
			continue;
		export_report(export, shadow_prefix(shadow, index), held, NULL);
		shadow_set_form(shadow, index, NULL);
		export_note_prefix(export, shadow_prefix(shadow, index));
	}
}

/* A dump begins between batches, so that it shows all that was written before it. */
static uint64_t dump_deadline(const struct kernel_export *export)
{
	if (export->stage == EXPORT_TRUSTING && !export->writer.is_busy &&
	    (export->needs_objects || export->needs_routes))
		return export->next_dump_at;
	return export->stage == EXPORT_SWEEPING ? 0 : NEVER;
}

uint64_t export_repair_deadline(const struct kernel_export *export)
{
	return LESSER(dump_deadline(export), export->retry_at);
}

void export_repair_some(struct kernel_export *export, uint64_t now)
{
	if (relay_read(&export->writer, take_error, &(struct answering){ export, now })) {
		export->needs_routes |= export->writer.error != 0;
		if (export->shadow.refused_count == 0 && export->retry_at == NEVER)
			export->retry_delay = export->has_complained = 0;
	}
	if (export->retry_at <= now)
		retry(export);
	if (export->stage == EXPORT_SWEEPING)
		sweep_some(export, now);
	else if (relay_read(&export->dumper, take_dumped, export))
		go_to_next_stage(export, now);
	else if (dump_deadline(export) <= now)
		begin_dump(export);
}
