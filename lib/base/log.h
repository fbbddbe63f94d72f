/* Lines on standard error. */
#pragma once

#include <stdbool.h>

enum log_level {
	LEVEL_ERROR,
	LEVEL_WARNING,
	LEVEL_INFO,
};

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

PRINTF_LIKE(2) void log_line(enum log_level level, const char *format, ...);

/* For work that is tried again and again, and has said once why it fails. */
void log_mute_thread(bool is_muted);

/* Logs an error and returns false, for `return log_failure(...)`. */
#define log_failure(...) (log_line(LEVEL_ERROR, __VA_ARGS__), false)
