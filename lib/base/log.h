/* Lines on standard error. They are rate-limited, and a reader that falls behind loses some. */
#pragma once

#include <stdbool.h>

enum log_level {
	LEVEL_ERROR,
	LEVEL_WARNING,
	LEVEL_INFO,
	LEVEL_DEBUG,
	LEVEL_COUNT,
};

/* Ends with NULL. */
extern const char *const log_level_names[LEVEL_COUNT + 1];

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

PRINTF_LIKE(2) void log_line(enum log_level level, const char *format, ...);

/* Logs an error and returns false, for `return log_failure(...)`. */
#define log_failure(...) (log_line(LEVEL_ERROR, __VA_ARGS__), false)

void log_set_level(enum log_level most_detailed);

/* Tells how many lines have been left out, if any. To be called now and then. */
void log_report_losses(void);

/* Hears every line of one thread, whatever the level and the rate limit. */
struct log_listener {
	void (*hear)(void *context, enum log_level level, const char *message);
	void *context;
	bool is_alone; /* nothing is written */
};

/* For the calling thread. Returns the listener that it had. */
struct log_listener log_listen(struct log_listener listener);
