/* Tests on CUnit that register themselves, in a suite named after their file. */
#pragma once

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "base/address.h"
#include "base/log.h"

void test_register(const char *file, const char *name, void (*run)(void));

#define TEST(name) \
	static void name(void); \
	__attribute__((constructor)) static void register_##name(void) \
	{ \
		test_register(__FILE__, #name, name); \
	} \
	static void name(void)

void test_pass(const char *file, int line);

/* Ends the test. */
__attribute__((noreturn)) PRINTF_LIKE(3) void test_fail(const char *file, int line,
							const char *format, ...);

/* Printed with any failure from now to the end of the test: a seed, or the row of a table. */
PRINTF_LIKE(1) void test_context(const char *format, ...);

#define FAIL(...) test_fail(__FILE__, __LINE__, __VA_ARGS__)
#define CHECK(condition) ((condition) ? test_pass(__FILE__, __LINE__) : FAIL("%s", #condition))
#define CHECK_EQUAL(actual, expected) \
	test_equal(__FILE__, __LINE__, #actual, (long long)(actual), (long long)(expected))
#define CHECK_AT_MOST(actual, bound) \
	test_at_most(__FILE__, __LINE__, #actual, (long long)(actual), (long long)(bound))
#define CHECK_TEXT(actual, expected) test_text(__FILE__, __LINE__, actual, expected)

void test_equal(const char *file, int line, const char *what, long long actual, long long expected);
void test_at_most(const char *file, int line, const char *what, long long actual, long long bound);
void test_text(const char *file, int line, const char *actual, const char *expected);

/* Opens reference data that is not part of the project. Without it the test must return: it is
 * skipped. */
FILE *test_open_shared(const char *name);

/* The seeds of a property test: 1 to `usual`, or what SPATE_SEEDS gives as FIRST-LAST. */
void test_each_seed(uint64_t usual, void (*run)(uint64_t seed));

uint32_t ip(const char *text);
struct prefix net(const char *text);
