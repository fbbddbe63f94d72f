/* Building text, and loading it as a configuration. */
#pragma once

#include "base/log.h"
#include "config/config.h"

struct text {
	VEC(char) chars;
};

PRINTF_LIKE(2) void text_add(struct text *text, const char *format, ...);
const char *text_of(struct text *text);
void text_free(struct text *text);

/* Faults go to `errors` as ":LINE: message". */
struct config *config_from_bytes(const char *bytes, size_t length, struct text *errors);

/* Fails the test on a fault. */
struct config *config_from_text(const char *text);
