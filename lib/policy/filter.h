/* A named filter: a list of rules, of which the first that matches a route decides. */
#pragma once

#include "base/address.h"
#include "base/vec.h"

#define MAX_FILTERS 1024

/* OSPF's are in the order of its enum path_type. */
enum route_type {
	ROUTE_CONNECTED,
	ROUTE_STATIC,
	ROUTE_INTRA_AREA,
	ROUTE_DISCARD,
	ROUTE_INTER_AREA,
	ROUTE_EXTERNAL_1,
	ROUTE_EXTERNAL_2,
	ROUTE_KERNEL,
	ROUTE_TYPES,
};

/* What a rule may ask of a route. */
struct filter_subject {
	struct prefix prefix;
	enum route_type type;
	uint32_t tag;
	uint32_t protocol; /* of a kernel route */
	/* Whether one of its next hops is on an interface that filter_names() the pattern. */
	bool (*leaves_by)(const void *context, const char *pattern);
	const void *context;
};

/* What a rule changes in a route that it accepts. */
struct filter_settings {
	bool has_metric, has_type, has_tag, has_preference;
	uint32_t metric, type, tag, preference;
};

struct filter_verdict {
	bool is_accepted;
	uint32_t rule; /* that decided, from 1; 0 if none did */
	struct filter_settings set;
};

struct filter {
	char *name;
	bool matches_interfaces; /* so a route's verdict may change with its next hops */
};

/* A filter's name in the file, and the filter once the file is checked. Both may be NULL. */
struct filter_use {
	char *name;
	const struct filter *filter;
};

/* A NULL filter accepts every route as it is. */
struct filter_verdict filter_apply(const struct filter *filter, const struct filter_subject *route);

/* Whether a rule's `interface` means the interface of this name. The name may be NULL. */
bool filter_names(const char *pattern, const char *name);

#define FILTER_TEXT_SIZE 192

/* For `explain`: the rule and what it did, as in `rejected by rule 2 of filter "peers"`. */
const char *filter_describe(char text[FILTER_TEXT_SIZE], const struct filter *filter,
			    struct filter_verdict verdict);
