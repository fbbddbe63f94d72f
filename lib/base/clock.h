/* The machine's monotonic clock, and its calendar. */
#pragma once

#include <stdint.h>
#include <stdio.h>
#include <time.h>

static inline uint64_t clock_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline uint64_t clock_us(void)
{
	return clock_ns() / 1000;
}

static inline uint64_t clock_ms(void)
{
	return clock_us() / 1000;
}

/* Since 1970. It may jump, so it is only for telling the time. */
static inline uint64_t calendar_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

#define CALENDAR_TEXT_SIZE 32

static inline const char *calendar_format(char text[CALENDAR_TEXT_SIZE], uint64_t ns)
{
	const time_t seconds = (time_t)(ns / 1000000000);
	struct tm calendar;
	size_t used = strftime(text, CALENDAR_TEXT_SIZE, "%FT%T", gmtime_r(&seconds, &calendar));

	snprintf(text + used, CALENDAR_TEXT_SIZE - used, ".%03uZ",
		 (unsigned int)(ns / 1000000 % 1000));
	return text;
}
