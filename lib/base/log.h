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

/* Logs an error and returns false, for `return log_failure(...)`. */
#define log_failure(...) (log_line(LEVEL_ERROR, __VA_ARGS__), false)
