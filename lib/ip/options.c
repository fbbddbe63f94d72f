#include "ip/options.h"

#include <time.h>

enum {
	OPTION_END = 0,
	OPTION_NOP = 1,
	OPTION_RECORD_ROUTE = 7,
	OPTION_TIMESTAMP = 68,
	OPTION_LOOSE_ROUTE = 131,
	OPTION_STRICT_ROUTE = 137,
	OPTION_IS_COPIED = 0x80,
};

enum {
	STAMPS_ONLY = 0,
	STAMPS_WITH_ADDRESS = 1,
	STAMPS_PRESPECIFIED = 3
};

#define LENGTH_AT 1
#define POINTER_AT 2 /* which counts the option's bytes from 1 */
#define STAMP_FLAGS_AT 3
#define STAMP_OVERFLOW 0x10
#define MS_PER_DAY 86400000

/* The offset of the first option at or after `at` that has a length byte, or 0. */
static uint32_t next_option(const uint8_t *ip, uint32_t at)
{
	while (at < ip_header_length(ip) && ip[at] == OPTION_NOP)
		at++;
	return at < ip_header_length(ip) && ip[at] != OPTION_END ? at : 0;
}

static uint32_t entry_size(const uint8_t *option)
{
	return option[0] == OPTION_TIMESTAMP && (option[STAMP_FLAGS_AT] & 0x0f) != STAMPS_ONLY ? 8
											       : 4;
}

static bool is_full(const uint8_t *option)
{
	return option[POINTER_AT] > option[LENGTH_AT];
}

/* For options that hold a list. Returns the offset of a wrong byte in the option, or 0. */
static uint32_t check_list(const uint8_t *option)
{
	bool is_timestamp = option[0] == OPTION_TIMESTAMP;
	uint32_t fixed = is_timestamp ? 4 : 3;

	if (option[LENGTH_AT] < fixed)
		return LENGTH_AT;
	if (option[POINTER_AT] <= fixed ||
	    (!is_full(option) && option[POINTER_AT] - 1 + entry_size(option) > option[LENGTH_AT]))
		return POINTER_AT;
	if (is_timestamp && is_full(option) && option[STAMP_FLAGS_AT] >= 0xf0)
		return STAMP_FLAGS_AT;
	return 0;
}

struct options_report options_check(const uint8_t *ip)
{
	struct options_report report = { 0 };

	for (uint32_t at = IP_SIZE; (at = next_option(ip, at)) != 0; at += ip[at + LENGTH_AT]) {
		const uint8_t *option = ip + at;
		bool is_route = option[0] == OPTION_LOOSE_ROUTE || option[0] == OPTION_STRICT_ROUTE;
		uint32_t left = ip_header_length(ip) - at;

		if (left < 2 || option[LENGTH_AT] < 2 || option[LENGTH_AT] > left)
			return (struct options_report){ .fault_at = at };
		if ((is_route || option[0] == OPTION_RECORD_ROUTE ||
		     option[0] == OPTION_TIMESTAMP) &&
		    check_list(option) != 0)
			return (struct options_report){ .fault_at = at + check_list(option) };
		report.has_strict_route |= option[0] == OPTION_STRICT_ROUTE;
		report.has_route_left |= is_route && !is_full(option);
	}
	return report;
}

static uint32_t ms_since_midnight(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (uint32_t)((now.tv_sec * 1000 + now.tv_nsec / 1000000) % MS_PER_DAY);
}

static void stamp(uint8_t *option, ipv4_t address)
{
	uint32_t kind = option[STAMP_FLAGS_AT] & 0x0f;

	if (is_full(option)) {
		option[STAMP_FLAGS_AT] += STAMP_OVERFLOW;
		return;
	}

	uint8_t *entry = option + option[POINTER_AT] - 1;

	if (kind == STAMPS_WITH_ADDRESS)
		put32(entry, address);
	else if (kind != STAMPS_ONLY && (kind != STAMPS_PRESPECIFIED || get32(entry) != address))
		return;
	put32(entry + entry_size(option) - 4, ms_since_midnight());
	option[POINTER_AT] += entry_size(option);
}

void options_record(uint8_t *ip, ipv4_t address)
{
	for (uint32_t at = IP_SIZE; (at = next_option(ip, at)) != 0; at += ip[at + LENGTH_AT]) {
		uint8_t *option = ip + at;

		if (option[0] == OPTION_TIMESTAMP) {
			stamp(option, address);
		} else if (option[0] == OPTION_RECORD_ROUTE && !is_full(option)) {
			put32(option + option[POINTER_AT] - 1, address);
			option[POINTER_AT] += 4;
		}
	}
}

void options_keep_copied(uint8_t *header)
{
	uint32_t kept = IP_SIZE;

	for (uint32_t at = IP_SIZE, length; (at = next_option(header, at)) != 0; at += length) {
		length = header[at + LENGTH_AT];
		if (header[at] & OPTION_IS_COPIED) {
			memmove(header + kept, header + at, length);
			kept += length;
		}
	}
	while (kept % 4 != 0)
		header[kept++] = OPTION_END;
	header[0] = (uint8_t)((header[0] & 0xf0) | kept / 4);
}

void options_keep_recorded(uint8_t *ip)
{
	for (uint32_t at = IP_SIZE, length; (at = next_option(ip, at)) != 0; at += length) {
		length = ip[at + LENGTH_AT];
		if (ip[at] != OPTION_RECORD_ROUTE && ip[at] != OPTION_TIMESTAMP)
			memset(ip + at, OPTION_NOP, length);
	}
}
