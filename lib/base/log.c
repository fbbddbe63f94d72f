#include "base/log.h"

#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/rate_limit.h"
#include "base/text.h"

/* For each level, so that chatter cannot hide an error. */
#define LINES_PER_SECOND 50
#define LINES_AT_ONCE 1000

const char *const log_level_names[LEVEL_COUNT + 1] = {
	[LEVEL_ERROR] = "error",
	[LEVEL_WARNING] = "warning",
	[LEVEL_INFO] = "info",
	[LEVEL_DEBUG] = "debug",
};

static _Thread_local struct log_listener thread_listener;

static struct {
	pthread_mutex_t lock;
	enum log_level most_detailed;
	struct rate_limit limits[LEVEL_COUNT];
	unsigned long lost;
} state = { .lock = PTHREAD_MUTEX_INITIALIZER, .most_detailed = LEVEL_INFO };

struct log_listener log_listen(struct log_listener listener)
{
	struct log_listener old = thread_listener;

	thread_listener = listener;
	return old;
}

void log_set_level(enum log_level most_detailed)
{
	pthread_mutex_lock(&state.lock);
	state.most_detailed = most_detailed;
	pthread_mutex_unlock(&state.lock);
}

/* systemd names the stream that it gave us by its device and inode. */
static bool goes_to_journal(void)
{
	const char *named = getenv("JOURNAL_STREAM");
	struct stat stream;
	char ours[48];

	if (named == NULL || fstat(STDERR_FILENO, &stream) != 0)
		return false;
	snprintf(ours, sizeof(ours), "%lu:%lu", stream.st_dev, stream.st_ino);
	return strcmp(named, ours) == 0;
}

/* Returns false if that would have to wait. The journal adds the time itself. */
static bool write_line(enum log_level level, const char *message)
{
	static const int priorities[LEVEL_COUNT] = { LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG };
	char stamp[CALENDAR_TEXT_SIZE];

	if (poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, 0) != 1)
		return false;
	if (goes_to_journal())
		fprintf(stderr, "<%d>%s\n", priorities[level], message);
	else
		fprintf(stderr, "%s %s: %s\n", calendar_format(stamp, calendar_ns()),
			log_level_names[level], message);
	return true;
}

void log_report_losses(void)
{
	char message[96];

	pthread_mutex_lock(&state.lock);
	snprintf(message, sizeof(message), "%lu lines were left out of the log", state.lost);
	if (state.lost > 0 && write_line(LEVEL_WARNING, message))
		state.lost = 0;
	pthread_mutex_unlock(&state.lock);
}

void log_line(enum log_level level, const char *format, ...)
{
	struct rate_limit *limit = &state.limits[level];
	char message[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	text_make_printable(message);
	if (thread_listener.hear != NULL)
		thread_listener.hear(thread_listener.context, level, message);
	if (thread_listener.is_alone)
		return;
	pthread_mutex_lock(&state.lock);
	*limit = (struct rate_limit){ LINES_PER_SECOND, LINES_AT_ONCE, limit->empty_at };
	if (level <= state.most_detailed)
		state.lost += !rate_limit_allow(limit, clock_ms()) || !write_line(level, message);
	pthread_mutex_unlock(&state.lock);
}
