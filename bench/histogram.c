#include "bench/histogram.h"

void histogram_add(struct histogram *histogram, uint64_t value, uint64_t times)
{
	uint32_t shift = 0;

	while (value >> shift >= (uint64_t)2 * HISTOGRAM_STEPS)
		shift++;
	histogram->counts[(uint64_t)shift * HISTOGRAM_STEPS + (value >> shift)] += times;
	histogram->total += times;
}

uint64_t histogram_percentile(const struct histogram *histogram, double percent)
{
	uint32_t bucket = 0;

	for (uint64_t seen = histogram->counts[0];
	     (double)seen < (double)histogram->total * percent / 100;)
		seen += histogram->counts[++bucket];

	uint32_t shift = GREATER(bucket / HISTOGRAM_STEPS, 1) - 1;

	return (uint64_t)(bucket - shift * HISTOGRAM_STEPS) << shift;
}

void histogram_report(const struct histogram *histogram, double units_per_second,
		      struct report *report)
{
	static const struct {
		const char *name;
		double percent;
	} marks[] = { { "latency, median", 50 },
		      { "latency, 99%", 99 },
		      { "latency, 99.9%", 99.9 } };

	for (size_t i = 0; histogram->total > 0 && i < COUNT_OF(marks); i++)
		report_add(report, marks[i].name,
			   (double)histogram_percentile(histogram, marks[i].percent) * 1e6 /
				   units_per_second,
			   "us");
}
