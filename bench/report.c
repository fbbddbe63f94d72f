#include "bench/report.h"

#include <cpuid.h>
#include <inttypes.h>
#include <rte_version.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/clock.h"
#include "mgmt/client/render.h"
#include "mgmt/json.h"

#define PROGRESS_MS 3000
#define MACHINE_SIZE 256

static const char *const columns[] = { "subject", "size", "measure", "median",
				       "unit",	  "min",  "max",     "samples" };

void report_add(struct report *report, const char *measure, double value, const char *unit)
{
	struct series fresh = {
		.subject = report->subject, .measure = measure, .unit = unit, .size = report->size
	};

	vec_each(series, &report->series) {
		if (series->subject == fresh.subject && series->size == fresh.size &&
		    strcmp(series->measure, measure) == 0) {
			vec_push(&series->samples, value);
			return;
		}
	}
	vec_push(&fresh.samples, value);
	vec_push(&report->series, fresh);
}

void report_progress(struct report *report, const char *doing, uint64_t done, uint64_t total)
{
	uint64_t now = clock_ms();

	if (now < report->next_progress_at)
		return;
	if (report->next_progress_at != 0)
		fprintf(stderr, "%s, %s of %u: %s %" PRIu64 " of %" PRIu64 "\n", report->benchmark,
			report->subject, report->size, doing, done, total);
	report->next_progress_at = now + PROGRESS_MS;
}

static void describe_machine(char text[MACHINE_SIZE])
{
	unsigned int brand[13] = { 0 };
	struct utsname system;

	for (size_t i = 0; i < 3; i++)
		__get_cpuid(0x80000002 + (unsigned int)i, &brand[4 * i], &brand[4 * i + 1],
			    &brand[4 * i + 2], &brand[4 * i + 3]);
	for (size_t end = strlen((char *)brand); end > 0 && ((char *)brand)[end - 1] == ' ';)
		((char *)brand)[--end] = '\0';
	uname(&system);
	snprintf(text, MACHINE_SIZE, "%s; %ld CPUs; %ld GiB; Linux %.*s; %s; spate %s",
		 (char *)brand, sysconf(_SC_NPROCESSORS_ONLN),
		 (sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) + (1L << 29)) >> 30,
		 (int)strcspn(system.release, "-"), system.release, rte_version(), SPATE_VERSION);
}

static int compare_samples(const void *left, const void *right)
{
	return ORDER(*(const double *)left, *(const double *)right);
}

static json_t *summarise(struct series *series)
{
	double *samples = series->samples.items;
	uint32_t count = series->samples.count;

	qsort(samples, count, sizeof(*samples), compare_samples);
	return JSON_FIELDS(
		{ "subject", json_text(series->subject) }, { "size", json_count(series->size) },
		{ "measure", json_text(series->measure) },
		{ "median", json_real((samples[count / 2] + samples[(count - 1) / 2]) / 2) },
		{ "unit", json_text(series->unit) }, { "min", json_real(samples[0]) },
		{ "max", json_real(samples[count - 1]) }, { "samples", json_count(count) });
}

static void print_table(const json_t *results)
{
	json_t *names = json_array(), *row;
	struct answer answer = { .head = JSON_FIELDS({ "columns", names }) };
	size_t index;

	for (size_t i = 0; i < COUNT_OF(columns); i++)
		json_array_append_new(names, json_string(columns[i]));
	json_array_foreach(results, index, row)
		vec_push(&answer.rows, json_dumps(row, JSON_COMPACT));
	render_table(&answer);
	answer_free(&answer);
}

static void print_cell(const json_t *value)
{
	if (!json_is_string(value)) {
		printf("%.7g", json_number_value(value));
		return;
	}
	putchar('"');
	for (const char *at = json_string_value(value); *at != '\0'; at++)
		printf(*at == '"' ? "\"%c" : "%c", *at);
	putchar('"');
}

static void print_csv(const struct report *report, const json_t *results, const json_t *machine)
{
	json_t *row;
	size_t index;

	fputs("benchmark,", stdout);
	for (size_t i = 0; i < COUNT_OF(columns); i++)
		printf("%s,", columns[i]);
	puts("seed,machine");
	json_array_foreach(results, index, row) {
		printf("%s,", report->benchmark);
		for (size_t i = 0; i < COUNT_OF(columns); i++) {
			print_cell(json_object_get(row, columns[i]));
			putchar(',');
		}
		printf("%u,", report->seed);
		print_cell(machine);
		putchar('\n');
	}
}

void report_print(struct report *report, enum report_format format)
{
	char machine[MACHINE_SIZE];
	json_t *results = json_array();

	describe_machine(machine);
	vec_each(series, &report->series)
		json_array_append_new(results, summarise(series));

	json_t *whole = JSON_FIELDS({ "benchmark", json_text(report->benchmark) },
				    { "machine", json_text(machine) },
				    { "seed", json_count(report->seed) }, { "results", results });

	if (format == FORMAT_JSON) {
		json_dumpf(whole, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(6));
		putchar('\n');
	} else if (format == FORMAT_CSV) {
		print_csv(report, results, json_object_get(whole, "machine"));
	} else {
		printf("%s, seed %u, on %s\n", report->benchmark, report->seed, machine);
		print_table(results);
	}
	json_decref(whole);
}

void report_free(struct report *report)
{
	vec_each(series, &report->series)
		vec_free(&series->samples);
	vec_free(&report->series);
}
