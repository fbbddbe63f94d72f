/* What has happened lately. */
#include "base/clock.h"
#include "mgmt/commands.h"

#define EVENTS_PER_SLICE 128
#define USUAL_COUNT 200

/* It goes back in time, through both rings at once. */
struct position {
	uint64_t lines, runs;
	uint32_t left;
};

static void add_event(struct reply *reply, struct event_head head, const char *kind, json_t *text,
		      const struct spf_report *report)
{
	char time[CALENDAR_TEXT_SIZE], trigger[SPF_TRIGGER_SIZE];

	reply_row(
		reply, head.serial, 0,
		JSON_FIELDS(
			{ "time", json_text(calendar_format(time, head.time_ns)) },
			{ "kind", json_text(kind) }, { "event", text },
			{ "trigger",
			  json_text(report != NULL ? spf_trigger_format(trigger, report) : NULL) },
			{ "changes", report != NULL ? json_count(report->changes) : json_null() },
			{ "duration_us",
			  report != NULL ? json_count(report->elapsed_us) : json_null() }));
}

static void add_run(struct reply *reply, const struct spf_event *run)
{
	const struct spf_report *report = &run->report;
	char trigger[SPF_TRIGGER_SIZE], others[32] = "";

	if (report->changes > 1)
		snprintf(others, sizeof(others), " and %u more", report->changes - 1);
	add_event(reply, run->head, "spf",
		  json_sprintf("%s SPF in %lu us, for %s%s",
			       report->is_full ? "full" : "incremental", report->elapsed_us,
			       spf_trigger_format(trigger, report), others),
		  report);
}

static bool add_events(struct reply *reply)
{
	const struct events *events = &reply->view->events;
	struct position *at = reply->state;

	for (int count = 0; count < EVENTS_PER_SLICE; count++) {
		bool has_line = at->lines > 0 && at->lines + EVENTS_KEPT > events->line_count;
		bool has_run = at->runs > 0 && at->runs + EVENTS_KEPT > events->run_count;
		const struct line_event *line = &events->lines[(at->lines - 1) % EVENTS_KEPT];
		const struct spf_event *run = &events->runs[(at->runs - 1) % EVENTS_KEPT];

		if (at->left-- == 0 || (!has_line && !has_run))
			return false;
		if (has_line && (!has_run || line->head.serial > run->head.serial)) {
			add_event(reply, line->head, log_level_names[line->level],
				  json_text(line->text), NULL);
			at->lines--;
		} else {
			add_run(reply, run);
			at->runs--;
		}
	}
	return true;
}

void show_events(struct reply *reply)
{
	const struct events *events = &reply->view->events;
	struct position *at = reply_keep_state(reply, sizeof(*at), NULL);

	*at = (struct position){ events->line_count, events->run_count, USUAL_COUNT };
	if (!argument_number(reply, "count", 1, UINT32_MAX, &at->left))
		return;
	reply_columns(reply, "time kind event");
	reply->more = add_events;
}
