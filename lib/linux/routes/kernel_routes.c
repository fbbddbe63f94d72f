#include "linux/routes/kernel_routes.h"

#include <errno.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"

#define REOPEN_MS 1000
#define LONGEST_WAIT_MS 60000

enum {
	WAIT_WATCH,
	WAIT_IMPORT,
	WAIT_WRITER,
	WAIT_DUMPER,
};

static uint64_t now_of(const struct kernel_routes *kernel)
{
	return kernel->rib->timers->now;
}

void kernel_routes_note_prefix(struct kernel_routes *kernel, struct prefix prefix)
{
	if (kernel->export != NULL)
		export_note_prefix(kernel->export, prefix);
}

static void on_prefix(void *kernel, struct prefix prefix)
{
	kernel_routes_note_prefix(kernel, prefix);
}

static void on_group(void *context, uint32_t id, const struct rib_group *group)
{
	struct kernel_routes *kernel = context;

	if (kernel->export != NULL && (group == NULL || group->source != RIB_KERNEL))
		export_note_group(kernel->export, id, group == NULL);
}

/* OSPF's groups keep a next hop whose link has fallen until SPF has run, and a new one has no
 * ifindex yet. */
static void on_link(void *context, interface_index_t index)
{
	struct kernel_routes *kernel = context;
	const struct rib *rib = kernel->rib;

	kernel->import.interfaces_have_changed = true;
	import_review_origins(&kernel->import);
	if (kernel->export == NULL || !rib->interfaces->at[index].is_kernel ||
	    !rib->interfaces->at[index].is_up)
		return;
	for (uint32_t id = 1; id < rib->groups.end; id++) {
		const struct hop_set *set = hops_of(&rib->sets, rib_group_at(rib, id)->set);

		for (uint32_t i = 0; i < set->count; i++)
			if (set->hops[i].interface == index)
				on_group(kernel, id, rib_group_at(rib, id));
	}
}

/* What has not been read is worthless then, so both sides start from a dump. */
static void reopen_watch(struct kernel_routes *kernel)
{
	const struct kernel_params *params = &kernel->params;
	const struct watch_params wanted = {
		.tables = { params->has_import ? params->import.table : 0,
			    kernel->export != NULL ? params->export.table : 0 },
		.own_port = kernel->export != NULL
				    ? mnl_socket_get_portid(kernel->export->writer.netlink)
				    : 0,
	};

	kernel->must_reopen = !watch_open(&kernel->watch, &wanted);
	kernel->reopen_at = now_of(kernel) + (kernel->must_reopen ? REOPEN_MS : 0);
	if (kernel->must_reopen)
		log_line(LEVEL_ERROR, "cannot follow Linux's routes: %s", strerror(errno));
	kernel->import.needs_dump = true;
	kernel->import.is_auditing = false;
	map_free(&kernel->import.suspects);
	if (kernel->export != NULL)
		kernel->export->needs_routes = true;
}

static bool start_export(struct kernel_routes *kernel)
{
	struct kernel_export *export = export_create(kernel->rib, &kernel->params, kernel->judge);

	if (relay_open(&export->writer, kernel->on_thread) &&
	    relay_open(&export->dumper, kernel->on_thread)) {
		kernel->export = export;
		return true;
	}
	log_line(LEVEL_ERROR, "kernel.export: cannot open netlink: %s", strerror(errno));
	export_destroy(export);
	return false;
}

static uint64_t digest_of(struct filter_use use)
{
	return use.filter != NULL ? use.filter->digest : 0;
}

static void follow_changes(struct kernel_routes *kernel, const struct kernel_params *old)
{
	const struct kernel_params *new = &kernel->params;
	const bool has_moved = new->export.table != old->export.table ||
			       new->export.protocol != old->export.protocol;

	if (new->has_import != old->has_import || new->has_export != old->has_export ||
	    new->import.table != old->import.table || new->route_limit != old->route_limit ||
	    has_moved)
		reopen_watch(kernel);
	if (new->import.preference != old->import.preference ||
	    digest_of(new->import.filter) != kernel->import_digest)
		import_review_routes(&kernel->import);
	if (kernel->export == NULL)
		return;
	if (new->export.protocol != old->export.protocol && old->export.protocol != 0)
		bitmap_add(&kernel->import.former_protocols, old->export.protocol);
	if (has_moved || (old->has_export && !new->has_export))
		objects_move(&kernel->export->objects, new->export.table, new->export.protocol);
	if (has_moved || new->has_export != old->has_export ||
	    new->export.metric != old->export.metric || new->export.source != old->export.source ||
	    new->export.cost_as_metric != old->export.cost_as_metric ||
	    digest_of(new->export.filter) != kernel->export_digest)
		export_note_everything(kernel->export);
}

bool kernel_routes_configure(struct kernel_routes *kernel, const struct kernel_params *params)
{
	const struct kernel_params old = kernel->params;
	struct kernel_params *new = &kernel->params;
	bool ok = true;

	*new = *params;
	/* An export that is turned off still has to remove its routes from where they are. */
	if (!new->has_export && kernel->export != NULL)
		new->export = (struct export_params){ .table = old.export.table,
						      .protocol = old.export.protocol };
	if (new->has_import && !kernel->import.relay.is_open &&
	    !relay_open(&kernel->import.relay, kernel->on_thread))
		ok = new->has_import =
			log_failure("kernel.import: cannot open netlink: %s", strerror(errno));
	if (new->has_export && kernel->export == NULL && !start_export(kernel))
		ok = new->has_export = false;
	if (kernel->import.relay.is_open || kernel->export != NULL) {
		const uint32_t exported = ~(1U << RIB_KERNEL);

		rib_listen(kernel->rib,
			   (struct rib_listener){ kernel, kernel->export != NULL ? exported : 0,
						  on_prefix, on_group, on_link });
		follow_changes(kernel, &old);
	}
	kernel->import_digest = digest_of(new->import.filter);
	kernel->export_digest = digest_of(new->export.filter);
	return ok && !kernel->must_reopen;
}

void kernel_routes_set_tap(struct kernel_routes *kernel, uint32_t ifindex, ipv4_t source)
{
	struct kernel_export *export = kernel->export;

	if (ifindex != kernel->import.origins.tap_ifindex) {
		kernel->import.origins.tap_ifindex = ifindex;
		kernel->import.needs_dump |= kernel->params.has_import;
		import_review_origins(&kernel->import);
	}
	if (export != NULL && (ifindex != export->tap_ifindex || source != export->tap_source)) {
		export->tap_ifindex = ifindex;
		export->tap_source = source;
		export_note_everything(export);
	}
}

static void take_news(void *context, const struct news *news)
{
	struct kernel_routes *kernel = context;

	import_take(&kernel->import, news);
	if (kernel->export != NULL)
		export_take(kernel->export, news, now_of(kernel));
}

static bool is_listening(const struct kernel_routes *kernel)
{
	return kernel->watch.netlink != NULL && kernel->import.stage == IMPORT_LISTENING &&
	       !kernel->must_reopen;
}

static void hear(struct kernel_routes *kernel)
{
	const enum watch_state state = watch_read(&kernel->watch, take_news, kernel);

	kernel->import.is_catching_up &= state == WATCH_HAS_MORE;
	if (state != WATCH_HAS_LOST)
		return;
	kernel->losses++;
	log_line(LEVEL_INFO, "Linux has dropped news of its routes; reading them all again");
	reopen_watch(kernel);
}

uint64_t kernel_routes_prepare(const struct kernel_routes *kernel, struct loop *loop)
{
	const struct kernel_export *export = kernel->export;
	uint64_t deadline =
		import_is_reviewing(&kernel->import) ? 0 : import_dump_deadline(&kernel->import);

	loop_watch(loop, is_listening(kernel) ? watch_fd(&kernel->watch) : -1, POLLIN);
	loop_watch(loop, relay_fd(&kernel->import.relay), POLLIN);
	loop_watch(loop, export != NULL ? relay_fd(&export->writer) : -1, POLLIN);
	loop_watch(loop, export != NULL ? relay_fd(&export->dumper) : -1, POLLIN);
	if (is_listening(kernel) && kernel->import.is_catching_up)
		return 0;
	if (kernel->must_reopen)
		deadline = LESSER(deadline, kernel->reopen_at);
	if (export == NULL)
		return deadline;
	return !export->writer.is_busy && export_has_work(export)
		       ? 0
		       : LESSER(deadline, export_repair_deadline(export));
}

static bool export_is_settled(const struct kernel_export *export)
{
	return export == NULL ||
	       (export->knows_table && export->stage == EXPORT_TRUSTING && !export->needs_routes &&
		!export->writer.is_busy && !export_has_work(export));
}

/* Once ours have all gone, a route under such a protocol is another program's. */
static void forget_former_protocols(struct kernel_routes *kernel)
{
	struct kernel_import *import = &kernel->import;

	if (bitmap_next(&import->former_protocols, 0) == BITMAP_END ||
	    import->stage != IMPORT_LISTENING || !export_is_settled(kernel->export))
		return;
	bitmap_free(&import->former_protocols);
	import->needs_dump |= kernel->params.has_import;
}

void kernel_routes_run(struct kernel_routes *kernel, const struct pollfd *waits)
{
	struct kernel_export *export = kernel->export;

	if (kernel->must_reopen && kernel->reopen_at <= now_of(kernel))
		reopen_watch(kernel);
	if (import_is_reviewing(&kernel->import))
		import_review_some(&kernel->import);
	if (is_listening(kernel) &&
	    (waits[WAIT_WATCH].revents != 0 || kernel->import.is_catching_up))
		hear(kernel);
	import_dump_some(&kernel->import, now_of(kernel));
	forget_former_protocols(kernel);
	if (export == NULL)
		return;
	export_repair_some(export, now_of(kernel));
	if (!export->writer.is_busy && export_has_work(export))
		export_write_some(export);
}

bool kernel_routes_are_settled(const struct kernel_routes *kernel)
{
	return kernel->import.stage == IMPORT_LISTENING && !kernel->import.needs_dump &&
	       !import_is_reviewing(&kernel->import) && export_is_settled(kernel->export);
}

bool kernel_routes_retire_export(struct kernel_routes *kernel)
{
	if (kernel->export == NULL || kernel->params.has_export ||
	    !export_is_settled(kernel->export))
		return false;
	export_destroy(kernel->export);
	kernel->export = NULL;
	reopen_watch(kernel);
	return true;
}

/* A loop of its own, with this task alone. */
static void wait_until(struct kernel_routes *kernel, bool (*is_done)(const struct kernel_routes *))
{
	const uint64_t deadline = clock_ms() + LONGEST_WAIT_MS;
	struct loop loop = { 0 };

	while (!is_done(kernel) && clock_ms() < deadline) {
		loop.waits.count = 0;

		const uint64_t due = kernel_routes_prepare(kernel, &loop), now = clock_ms();

		poll(loop.waits.items, loop.waits.count,
		     due <= now ? 0 : (int)LESSER(due - now, REOPEN_MS));
		kernel->rib->timers->now = clock_ms();
		kernel_routes_run(kernel, loop.waits.items);
	}
	loop_free(&loop);
}

static bool has_imported(const struct kernel_routes *kernel)
{
	return !kernel->params.has_import || kernel->import.dump_count > 0;
}

void kernel_routes_await_import(struct kernel_routes *kernel)
{
	struct kernel_export *export = kernel->export;

	/* The RIB is not whole yet, so nothing may be written. */
	kernel->export = NULL;
	wait_until(kernel, has_imported);
	kernel->export = export;
	if (export != NULL)
		export_note_everything(export);
	rib_settle(kernel->rib);
}

static bool has_left(const struct kernel_routes *kernel)
{
	return export_is_settled(kernel->export);
}

void kernel_routes_stop(struct kernel_routes *kernel, bool keeps_routes)
{
	struct kernel_export *export = kernel->export;

	watch_close(&kernel->watch);
	rib_listen(kernel->rib, (struct rib_listener){ .context = kernel });
	import_free(&kernel->import);
	import_init(&kernel->import, kernel->rib, &kernel->params);
	kernel->must_reopen = false;
	if (export == NULL)
		return;
	if (!keeps_routes) {
		kernel->params.has_export = false;
		objects_move(&export->objects, kernel->params.export.table,
			     kernel->params.export.protocol);
		export_queue_all(export);
		wait_until(kernel, has_left);
	}
	export_destroy(export);
	kernel->export = NULL;
}

void kernel_routes_sweep(struct rib *rib, uint32_t table, uint32_t protocol)
{
	struct kernel_routes kernel = { .rib = rib };

	kernel_routes_init(&kernel);
	kernel.params.export = (struct export_params){ .table = table, .protocol = protocol };
	if (start_export(&kernel)) {
		wait_until(&kernel, has_left);
		export_destroy(kernel.export);
	}
	import_free(&kernel.import);
}

void kernel_routes_list_problems(const struct kernel_routes *kernel,
				 struct local_problems *problems)
{
	const struct kernel_export *export = kernel->export;
	char count[32];

	if (kernel->import.is_overflowing)
		local_problems_add(problems, "kernel.import", 0, "kernel routes are left out",
				   "every route", import_overflow_cause(&kernel->import));
	if (export == NULL || export->shadow.refused_count == 0)
		return;
	snprintf(count, sizeof(count), "%u more routes", export->shadow.refused_count);
	local_problems_add(problems, "kernel.export", 0, "kernel refuses routes", count,
			   export->refusal);
}

void kernel_routes_init(struct kernel_routes *kernel)
{
	import_init(&kernel->import, kernel->rib, &kernel->params);
}
