/* A named filter: a list of rules, of which the first that matches a route decides. */
#pragma once

#include "base/vec.h"
#include "policy/pattern.h"

#define MAX_FILTERS 1024
#define MAX_FILTER_RULES 250000
#define MAX_RULE_PREFIXES 2000000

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

/* Sets of those. */
#define ROUTE_BIT(type) (1U << ROUTE_##type)
#define ROUTES_EXTERNAL (ROUTE_BIT(EXTERNAL_1) | ROUTE_BIT(EXTERNAL_2))
#define ROUTES_INTERNAL (ROUTE_BIT(INTRA_AREA) | ROUTE_BIT(INTER_AREA))
#define ROUTES_OSPF (ROUTES_INTERNAL | ROUTE_BIT(DISCARD) | ROUTES_EXTERNAL)
#define ROUTES_ALL ((1U << ROUTE_TYPES) - 1)

/* The name of each type, then those of the families "external" and "ospf", then NULL. */
extern const char *const route_type_names[];

/* What a rule may ask of a route. */
struct filter_subject {
	struct prefix prefix;
	enum route_type type;
	uint32_t tag;
	uint32_t protocol; /* of a kernel route */
	/* Whether a next hop is on an interface that filter_names() the pattern. NULL for none. */
	bool (*leaves_by)(const void *context, const char *pattern);
	const void *context;
};

/* What a rule changes in a route that it accepts. */
struct filter_settings {
	bool has_metric, has_type, has_tag, has_preference;
	uint32_t metric, type, tag, preference;
	bool has_nssa_only, has_clear_forwarding_address;
	bool nssa_only, clear_forwarding_address;
};

struct filter_verdict {
	bool is_accepted;
	uint32_t rule; /* that decided, from 1; 0 if none did */
	struct filter_settings set;
};

enum filter_action {
	FILTER_ACCEPT,
	FILTER_REJECT,
};

/* It matches a route for which all of its conditions hold. */
struct filter_rule {
	VEC(struct prefix_pattern) prefixes;
	char *interface; /* a name or a glob; NULL for any */
	bool has_prefixes, has_tag, has_route_type, has_protocol, has_set;
	uint32_t tag;
	uint32_t route_type; /* a place in route_type_names */
	uint32_t protocol;
	enum filter_action action;
	struct filter_settings set;
};

/* What a use of a filter gives its rules to ask about, and which of their settings it heeds. */
struct filter_supply {
	uint32_t types;	     /* a set of route types */
	bool has_tags;	     /* other than 0 */
	bool has_interfaces; /* it gives `leaves_by` */
	bool sets_metric;
	bool sets_external; /* type, tag, nssa_only and clear_forwarding_address */
	bool sets_preference;
};

struct filter {
	char *name;
	VEC(struct filter_rule) rules;
	struct filter_supply supply; /* of all its uses together; no types if it has none */

	/* From filter_compile(). */
	bool matches_interfaces; /* so a route's verdict may change with its next hops */
	uint64_t digest;	 /* of its rules */
	struct rule_index *index;
};

/* A filter's name in the file, and the filter once the file is checked. Both may be NULL. */
struct filter_use {
	char *name;
	const struct filter *filter;
};

/* Once its rules are whole, and before it is applied. */
void filter_compile(struct filter *filter);
/* Frees what that has made. */
void filter_release(struct filter *filter);

/* Whether both have the same rules, at no cost however many those are. Either may be NULL. */
static inline bool filter_same(const struct filter *a, const struct filter *b)
{
	return a == NULL || b == NULL ? a == b : a->digest == b->digest;
}

/* Besides its prefixes. */
static inline bool filter_rule_has_conditions(const struct filter_rule *rule)
{
	return rule->has_tag || rule->has_route_type || rule->has_protocol ||
	       rule->interface != NULL;
}

/* The set of route types that the rule's `route_type` and `protocol` leave. */
uint32_t filter_rule_types(const struct filter_rule *rule);

/* A NULL filter accepts every route as it is. */
struct filter_verdict filter_apply(const struct filter *filter, const struct filter_subject *route);

/* Whether a rule's `interface` means the interface of this name. The name may be NULL. */
bool filter_names(const char *pattern, const char *name);

static inline bool filter_changes_route(struct filter_verdict verdict)
{
	const struct filter_settings *set = &verdict.set;

	return set->has_metric || set->has_type || set->has_tag || set->has_preference ||
	       set->has_nssa_only || set->has_clear_forwarding_address;
}

#define FILTER_TEXT_SIZE 256

/* For `explain`: the rule and what it did, as in `rejected by rule 2 of filter "peers"`. */
const char *filter_describe(char text[FILTER_TEXT_SIZE], const struct filter *filter,
			    struct filter_verdict verdict);
