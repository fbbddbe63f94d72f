/* A prefix with a range of lengths, as in "10.0.0.0/8 ge 16 le 24". */
#pragma once

#include "base/address.h"

/* It matches the prefixes inside `prefix` whose length is from `shortest` to `longest`. */
struct prefix_pattern {
	struct prefix prefix;
	uint16_t shortest, longest;
};

#define PATTERN_TEXT_SIZE (ADDRESS_TEXT_SIZE + 20)

/* Returns what is wrong with the text, or NULL. Host bits are left for the caller to judge. */
const char *pattern_parse(const char *text, struct prefix_pattern *pattern);
const char *pattern_format(char text[PATTERN_TEXT_SIZE], struct prefix_pattern pattern);

#define PATTERN_TEXT(pattern) pattern_format((char[PATTERN_TEXT_SIZE]){ 0 }, pattern)

/* A bit for each length from `shortest` to `longest`. */
static inline uint64_t lengths_between(uint32_t shortest, uint32_t longest)
{
	return (2ULL << longest) - (1ULL << shortest);
}
