/* The filters as a JSON array, a slice at a time, since they may hold millions of prefixes. */
#pragma once

#include <jansson.h>

#include "config/config.h"

/* Set by the caller: `write` and `context`. The rest begins as zeroes. */
struct filters_writer {
	json_dump_callback_t write;
	void *context;
	uint32_t depth; /* 1 among the filters, 2 among one's rules, 3 among one's prefixes */
	uint32_t filter, rule, prefix;
};

/* Returns whether there is more. */
bool describe_more_filters(const struct config *config, struct filters_writer *writer);
/* Closes what is open, for a configuration that has gone meanwhile. */
void describe_no_more_filters(struct filters_writer *writer);
