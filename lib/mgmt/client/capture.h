/* spatectl's part in trace and capture. Failures are complained of. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* Adds the program for the argument FILTER, if there is one. The daemon looks no names up. */
bool capture_compile_filter(json_t *arguments);

/* Copies pcapng blocks to a file, or with NULL or "-" to standard output. */
bool capture_save(FILE *stream, const char *path);
