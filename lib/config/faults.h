/* Where each line of a configuration came from, and what is wrong with it. */
#pragma once

#include <stdio.h>

#include "base/log.h"
#include "base/vec.h"

#define MAX_FAULTS 1000

/* Included files are joined into one text. From `first` on, its lines come from this file. */
struct span {
	uint32_t first;
	char *file;
	uint32_t file_line;
};

struct fault {
	uint32_t line, order;
	char *message; /* NULL once retracted */
};

struct faults {
	VEC(struct span) spans;
	VEC(struct fault) list;
	uint32_t count; /* with those past the limit */
};

void faults_begin_span(struct faults *faults, uint32_t first, const char *file, uint32_t file_line);

/* `line` counts in the joined text; 0 means the file as a whole. */
PRINTF_LIKE(3) void fault_at(struct faults *faults, uint32_t line, const char *format, ...);

/* Takes back the fault with this `order`, since a later one says more. */
void faults_retract(struct faults *faults, uint32_t order);

/* One `FILE:LINE: what is wrong` each, in the order of the text. */
void faults_print(struct faults *faults, FILE *stream);
/* Keeps the spans. */
void faults_clear(struct faults *faults);
void faults_free(struct faults *faults);
