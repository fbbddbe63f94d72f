/* spatectl's complaints. */
#pragma once

#include <stdbool.h>

#include "base/log.h"

PRINTF_LIKE(1) void complain(const char *format, ...);

/* For `return fail(...)`. */
#define fail(...) (complain(__VA_ARGS__), false)
