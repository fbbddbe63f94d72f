/* The test program. Its arguments, if any, are parts of the names of the tests to run. */
#include "support/check.h"

#include <CUnit/CUnit.h>
#include <CUnit/TestRun.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>

#include "base/clock.h"
#include "drivers/eal.h"

struct test {
	const char *file, *name;
	void (*run)(void);
};

static VEC(struct test) tests;
static char context[256];
static bool is_skipped;

void test_register(const char *file, const char *name, void (*run)(void))
{
	vec_push(&tests, (struct test){ strrchr(file, '/') + 1, name, run });
}

void test_context(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(context, sizeof(context), format, arguments);
	va_end(arguments);
}

void test_pass(const char *file, int line)
{
	CU_assertImplementation(CU_TRUE, (unsigned int)line, "", file, "", CU_FALSE);
}

void test_fail(const char *file, int line, const char *format, ...)
{
	va_list arguments;

	printf("%s:%d: ", file, line);
	va_start(arguments, format);
	vprintf(format, arguments);
	va_end(arguments);
	printf(context[0] != '\0' ? " [%s]\n" : "%s\n", context);
	CU_assertImplementation(CU_FALSE, (unsigned int)line, "see above", file, "", CU_TRUE);
	abort();
}

FILE *test_open_shared(const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "../shared/%s", name);

	FILE *file = fopen(path, "re");

	if (file == NULL) {
		printf("%s is absent\n", path);
		is_skipped = true;
	}
	return file;
}

static bool is_wanted(const struct test *test, int argc, char **argv)
{
	for (int i = 1; i < argc; i++)
		if (strstr(test->name, argv[i]) != NULL || strstr(test->file, argv[i]) != NULL)
			return true;
	return argc == 1;
}

enum outcome {
	PASSED,
	FAILED,
	SKIPPED
};

static enum outcome run_test(const struct test *test)
{
	static const char *const words[] = { "ok", "FAILED", "skipped" };
	CU_pSuite suite = CU_get_suite(test->file);
	uint64_t started = clock_ms();

	if (suite == NULL)
		suite = CU_add_suite(test->file, NULL, NULL);
	context[0] = '\0';
	is_skipped = false;

	bool failed =
		CU_run_test(suite, CU_add_test(suite, test->name, test->run)) != CUE_SUCCESS ||
		CU_get_number_of_failures() > 0;
	enum outcome outcome = failed ? FAILED : is_skipped ? SKIPPED : PASSED;

	printf("%-7s %s: %s (%" PRIu64 " ms)\n", words[outcome], test->file, test->name,
	       clock_ms() - started);
	return outcome;
}

int main(int argc, char **argv)
{
	const struct eal_params params = { .control_cpu = CPU_ANY, .hugepages = HUGEPAGES_OFF };
	unsigned int counts[3] = { 0 };

	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!eal_start(&params, &(struct eal_needs){ .memory = 1U << 28, .tables = 1U << 30 }) ||
	    CU_initialize_registry() != CUE_SUCCESS)
		return EXIT_FAILURE;
	vec_each(test, &tests)
		if (is_wanted(test, argc, argv))
			counts[run_test(test)]++;
	CU_cleanup_registry();
	printf("unit: %u passed, %u failed, %u skipped\n", counts[PASSED], counts[FAILED],
	       counts[SKIPPED]);
	/* A failed test has jumped over its clean-up, and a leak report would bury the cause. */
	if (counts[FAILED] > 0)
		_Exit(EXIT_FAILURE);
	return counts[PASSED] + counts[SKIPPED] > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
