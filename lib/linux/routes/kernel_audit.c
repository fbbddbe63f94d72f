/* `verify` for Linux's table. It is the dump that repairs lost news, with someone looking on. */
#include "linux/routes/kernel_routes.h"

void kernel_routes_begin_audit(struct kernel_routes *kernel, struct kernel_auditor auditor)
{
	struct kernel_export *export = kernel->export;

	kernel->auditor = auditor;
	kernel->audited_import = kernel->import.dump_count;
	kernel->import.is_auditing = kernel->import.needs_dump = kernel->params.has_import;
	if (export == NULL)
		return;
	kernel->audited_export = export->dump_count;
	export->auditor = auditor;
	export->needs_routes = true;
	export_note_everything(export);
	export->is_calm = true;
}

static void report_suspects(const struct kernel_routes *kernel)
{
	map_each(entry, &kernel->import.suspects) {
		const bool is_missing = entry->value == SUSPECT_MISSING;

		kernel->auditor.on_difference(
			kernel->auditor.context, (struct prefix){ entry->key.a, entry->key.b },
			is_missing ? "no such route" : "an imported route",
			is_missing ? "another program's route" : "no such route");
	}
}

static void report_refusals(const struct kernel_routes *kernel)
{
	const struct shadow *shadow = &kernel->export->shadow;

	for (uint32_t index = 0; (index = bitmap_next(&shadow->refused, index + 1)) != BITMAP_END;)
		kernel->auditor.on_difference(kernel->auditor.context, shadow_prefix(shadow, index),
					      "an exported route", "Linux refuses it");
}

/* What the dump has changed is no fault if news of it was on its way. */
bool kernel_routes_go_on_auditing(struct kernel_routes *kernel)
{
	const struct kernel_export *export = kernel->export;

	if (kernel->import.is_auditing &&
	    (kernel->import.dump_count == kernel->audited_import ||
	     kernel->import.stage != IMPORT_LISTENING || kernel->import.is_catching_up))
		return false;
	if (export != NULL &&
	    (export->dump_count == kernel->audited_export || export->is_reviewing ||
	     (export->is_calm && export_has_work(export))))
		return false;
	report_suspects(kernel);
	if (export != NULL)
		report_refusals(kernel);
	kernel_routes_end_audit(kernel);
	return true;
}

void kernel_routes_end_audit(struct kernel_routes *kernel)
{
	kernel->import.is_auditing = false;
	map_free(&kernel->import.suspects);
	if (kernel->export != NULL)
		kernel->export->auditor = (struct kernel_auditor){ 0 };
}
