/*
 * Prepares a file for libconfig 1.5, which wraps large numbers without a word and answers common
 * slips with a bare "syntax error". This joins included files, names those slips, and turns every
 * number into a string that begins with NUMBER_MARK, so that we read its digits ourselves.
 */
#pragma once

#include "config/tokens.h"

#define MAX_CONFIG_BYTES (256U << 20)
#define MAX_INCLUDE_DEPTH 8
#define MAX_INCLUDED_FILES 4096

/* The joined text, to be freed; NULL if its faults leave it unfit for libconfig. */
char *source_read(const char *path, struct faults *faults);
