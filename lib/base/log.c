#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

static _Thread_local bool is_thread_muted;

void log_mute_thread(bool is_muted)
{
	is_thread_muted = is_muted;
}

void log_line(enum log_level level, const char *format, ...)
{
	static const char *const names[] = {
		[LEVEL_ERROR] = "error",
		[LEVEL_WARNING] = "warning",
		[LEVEL_INFO] = "info",
	};
	char message[1024], stamp[32];
	struct timespec now;
	struct tm calendar;
	va_list arguments;

	if (is_thread_muted)
		return;
	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);

	clock_gettime(CLOCK_REALTIME, &now);
	strftime(stamp, sizeof(stamp), "%FT%T", gmtime_r(&now.tv_sec, &calendar));
	fprintf(stderr, "%s.%03ldZ %s: %s\n", stamp, now.tv_nsec / 1000000, names[level], message);
}
