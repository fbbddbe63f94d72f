/* An answer in the making. A long one is written a slice at a time, between other work. */
#pragma once

#include "mgmt/view.h"

struct reply {
	struct view *view;
	json_t *request;
	VEC(char) text; /* not yet sent */

	/* Adds some more, and returns false at the end. NULL if the answer is whole. */
	bool (*more)(struct reply *reply);
	uint64_t resume_at; /* `more` is not called before this time */
	uint32_t cursor;

	void *state;
	void (*release)(
		struct reply *reply); /* frees what the state holds, even if the client left */

	bool is_interrupted; /* the client asks a command that goes on to stop */
	bool is_binary;
};

/* Zeroed, and freed with the reply. */
void *reply_keep_state(struct reply *reply, size_t size, void (*release)(struct reply *reply));
void reply_free(struct reply *reply);

/* Returns true, for `return reply_pause(...)` in `more`. */
bool reply_pause(struct reply *reply, uint64_t milliseconds);

/* Whether a person reads the answer, and no program. */
bool reply_is_for_reading(const struct reply *reply);

void reply_text(struct reply *reply, const void *text, size_t length);

PRINTF_LIKE(2) void reply_error(struct reply *reply, const char *format, ...);
#define reply_failure(...) (reply_error(__VA_ARGS__), false)
PRINTF_LIKE(2) void reply_summary(struct reply *reply, const char *format, ...);

/* These take over their JSON arguments. */
void reply_head(struct reply *reply, json_t *head);
/* The fields that a table shows, with spaces between them. */
void reply_columns(struct reply *reply, const char *columns);
/* Rows that are no table: "records", "lines", "graphviz" or "pcapng". */
void reply_style(struct reply *reply, const char *style);
/* JSON gets the object, and a terminal the summary that follows. */
void reply_outcome(struct reply *reply, json_t *object);
/* Rows are shown in the order of `major`, then `minor`. */
void reply_row(struct reply *reply, uint64_t major, uint64_t minor, json_t *row);
