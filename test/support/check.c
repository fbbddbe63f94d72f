#include "support/check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void test_equal(const char *file, int line, const char *what, long long actual, long long expected)
{
	if (actual != expected)
		test_fail(file, line, "%s is %lld (0x%llx), not %lld (0x%llx)", what, actual,
			  actual, expected, expected);
}

void test_at_most(const char *file, int line, const char *what, long long actual, long long bound)
{
	if (actual > bound)
		test_fail(file, line, "%s is %lld, more than %lld", what, actual, bound);
	test_pass(file, line);
}

void test_text(const char *file, int line, const char *actual, const char *expected)
{
	if (strcmp(actual, expected) != 0)
		test_fail(file, line, "got\n%s\ninstead of\n%s", actual, expected);
}

void test_each_seed(uint64_t usual, void (*run)(uint64_t seed))
{
	char *given = getenv("SPATE_SEEDS");
	uint64_t first = given != NULL ? strtoull(given, &given, 10) : 1;
	uint64_t last = given == NULL	? usual
			: *given == '-' ? strtoull(given + 1, NULL, 10)
					: first;

	for (uint64_t seed = first; seed <= last; seed++) {
		test_context("SPATE_SEEDS=%" PRIu64, seed);
		run(seed);
	}
}

uint32_t ip(const char *text)
{
	uint32_t address;

	if (!address_parse(text, &address))
		FAIL("bad address %s", text);
	return address;
}

struct prefix net(const char *text)
{
	struct prefix prefix;

	if (!prefix_parse(text, &prefix))
		FAIL("bad prefix %s", text);
	return prefix;
}
