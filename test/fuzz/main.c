/* libFuzzer's program. SPATE_FUZZ names the target, whose seeds go into the folder given first. */
#include <limits.h>
#include <sched.h>
#include <stdarg.h>
#include <string.h>

#include "drivers/eal.h"
#include "fuzz/target.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const struct target *target;

void test_pass(const char *file, int line)
{
	(void)file, (void)line;
}

void test_context(const char *format, ...)
{
	(void)format;
}

void test_fail(const char *file, int line, const char *format, ...)
{
	va_list arguments;

	fprintf(stderr, "%s:%d: ", file, line);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	abort();
}

static void write_seeds(const char *folder)
{
	struct seeds seeds = { 0 };
	char path[PATH_MAX];

	target->sow(&seeds);
	vec_each(seed, &seeds.list) {
		snprintf(path, sizeof(path), "%s/seed-%td", folder, seed - seeds.list.items);

		FILE *file = fopen(path, "we");

		if (file == NULL) /* an input to repeat, and no folder */
			break;
		fwrite(seed->bytes.items, 1, seed->bytes.count, file);
		fclose(file);
	}
	seeds_free(&seeds);
}

int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
	const struct eal_params params = { .control_cpu = CPU_ANY, .hugepages = HUGEPAGES_OFF };
	const char *name = getenv("SPATE_FUZZ");
	cpu_set_t cpus;

	for (const struct target *const *each = targets; *each != NULL; each++) {
		if (name == NULL)
			puts((*each)->name);
		else if (strcmp(name, (*each)->name) == 0)
			target = *each;
	}
	if (name == NULL)
		exit(EXIT_SUCCESS);
	if (target == NULL || *argc < 2)
		FAIL("usage: SPATE_FUZZ=TARGET spate-fuzz FOLDER|FILE [OPTIONS]");
	/* DPDK would put every fuzzer on the same CPU. */
	sched_getaffinity(0, sizeof(cpus), &cpus);
	CHECK(eal_start(&params, &(struct eal_needs){ .memory = 1U << 27, .tables = 1U << 27 }));
	sched_setaffinity(0, sizeof(cpus), &cpus);
	write_seeds((*argv)[1]);
	if (target->begin != NULL) {
		target->begin();
		atexit(target->end);
	}
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	target->run(bytes, size);
	return 0;
}
