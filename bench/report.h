/* Gathers measurements, and prints the median and spread of each. */
#pragma once

#include <stdbool.h>

#include "base/vec.h"

enum report_format {
	FORMAT_TABLE,
	FORMAT_JSON,
	FORMAT_CSV
};

struct series {
	const char *subject, *measure, *unit;
	uint32_t size;
	VEC(double) samples;
};

struct report {
	const char *benchmark;
	uint32_t seed;
	const char *subject; /* of the samples now being added */
	uint32_t size;
	VEC(struct series) series;
	uint64_t next_progress_at;
};

void report_add(struct report *report, const char *measure, double value, const char *unit);

/* A line on standard error, if the last was some seconds ago. */
void report_progress(struct report *report, const char *doing, uint64_t done, uint64_t total);

void report_print(struct report *report, enum report_format format);
void report_free(struct report *report);
