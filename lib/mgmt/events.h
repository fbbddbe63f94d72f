/* What has happened lately. Runs of SPF are kept apart, so that many cannot push out the rest. */
#pragma once

#include "ospf/callbacks.h"

#define EVENTS_KEPT 1024
#define SPF_BUCKETS 7

/* Microseconds. */
extern const uint64_t spf_bucket_bounds[SPF_BUCKETS];

struct event_head {
	uint64_t serial, time_ns;
};

struct events {
	/* Each is a ring. */
	struct line_event {
		struct event_head head;
		enum log_level level;
		char text[256];
	} lines[EVENTS_KEPT];
	struct spf_event {
		struct event_head head;
		struct spf_report report;
	} runs[EVENTS_KEPT];
	uint64_t line_count, run_count;

	uint64_t spf_total_us;
	uint64_t spf_within[SPF_BUCKETS];
};

/* A listener for the log, whose context is the events. */
void events_add_line(void *context, enum log_level level, const char *text);
void events_add_spf(struct events *events, const struct spf_report *report);

#define SPF_TRIGGER_SIZE 80
const char *spf_trigger_format(char text[SPF_TRIGGER_SIZE], const struct spf_report *report);
