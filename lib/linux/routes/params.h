/* What the operator sets for Linux's routing tables. */
#pragma once

#include "policy/filter.h"

struct import_params {
	uint32_t table, preference;
	struct filter_use filter;
};

struct export_params {
	uint32_t table, protocol, metric;
	ipv4_t source;
	bool cost_as_metric;
	struct filter_use filter;
};

struct kernel_params {
	bool has_import, has_export;
	struct import_params import;
	struct export_params export;
	uint32_t route_limit; /* of those that are imported, rejected ones included */
};

/* A difference that `verify` has found between Linux's table and ours. The texts are in words. */
struct kernel_auditor {
	void *context;
	void (*on_difference)(void *context, struct prefix prefix, const char *expected,
			      const char *found);
};
