/* Text. What comes from the network or a file must stay text wherever it is shown. */
#pragma once

#include <stdbool.h>
#include <string.h>

static inline bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

/*
 * Not printable are control characters of both ranges, those that break a line or turn the
 * direction of writing, and bytes that are not UTF-8.
 */
bool text_is_printable(const char *text);
/* Writes '?' over each byte of those. */
char *text_make_printable(char *text);
