#include "mgmt/events.h"

#include "base/clock.h"
#include "base/text.h"

const uint64_t spf_bucket_bounds[SPF_BUCKETS] = { 10, 100, 1000, 10000, 100000, 1000000, 10000000 };

static struct event_head next_head(const struct events *events)
{
	return (struct event_head){ events->line_count + events->run_count, calendar_ns() };
}

void events_add_line(void *context, enum log_level level, const char *text)
{
	struct events *events = context;
	struct line_event *event = &events->lines[events->line_count % EVENTS_KEPT];

	if (level == LEVEL_DEBUG)
		return;
	event->head = next_head(events);
	event->level = level;
	snprintf(event->text, sizeof(event->text), "%s", text);
	text_make_printable(event->text); /* the cut may have split a character */
	events->line_count++;
}

void events_add_spf(struct events *events, const struct spf_report *report)
{
	events->runs[events->run_count % EVENTS_KEPT] =
		(struct spf_event){ next_head(events), *report };
	events->run_count++;
	events->spf_total_us += report->elapsed_us;
	for (int i = 0; i < SPF_BUCKETS; i++)
		events->spf_within[i] += report->elapsed_us <= spf_bucket_bounds[i];
}

const char *spf_trigger_format(char text[SPF_TRIGGER_SIZE], const struct spf_report *report)
{
	static const char *const causes[] = {
		[SPF_FOR_HOUSEKEEPING] = "housekeeping",
		[SPF_FOR_OWN_LINKS] = "our own links",
		[SPF_FOR_SETTINGS] = "a reload",
	};

	if (report->cause != SPF_FOR_LSA)
		return causes[report->cause];
	if (!report->is_network_lsa)
		snprintf(text, SPF_TRIGGER_SIZE, "router-LSA %s", ADDRESS_TEXT(report->lsa_id));
	else
		snprintf(text, SPF_TRIGGER_SIZE, "network-LSA %s of %s",
			 ADDRESS_TEXT(report->lsa_id), ADDRESS_TEXT(report->adv_router));
	return text;
}
