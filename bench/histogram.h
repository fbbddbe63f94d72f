/* Percentiles of many times, to within 3%. */
#pragma once

#include "bench/report.h"

#define HISTOGRAM_STEPS 32 /* for each doubling */

struct histogram {
	uint64_t counts[64 * HISTOGRAM_STEPS];
	uint64_t total;
};

void histogram_add(struct histogram *histogram, uint64_t value, uint64_t times);
uint64_t histogram_percentile(const struct histogram *histogram, double percent);

/* Adds the median, the 99th and the 99.9th percentile, as latencies in microseconds. */
void histogram_report(const struct histogram *histogram, double units_per_second,
		      struct report *report);
