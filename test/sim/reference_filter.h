/* What a filter should decide. It tries every prefix of every rule, and shares no code with one. */
#pragma once

#include <fnmatch.h>
#include <string.h>

#include "policy/filter.h"

struct reference_route {
	struct prefix prefix;
	const char *type; /* as the file names it */
	uint32_t tag, protocol;
	const char *interfaces[64];
	uint32_t interface_count;
};

static inline bool reference_has_prefix(const struct filter_rule *rule, struct prefix prefix)
{
	vec_each(pattern, &rule->prefixes)
		if (prefix_covers(pattern->prefix, prefix) && prefix.length >= pattern->shortest &&
		    prefix.length <= pattern->longest)
			return true;
	return !rule->has_prefixes;
}

static inline bool reference_has_type(const struct filter_rule *rule, const char *type)
{
	const char *wanted = route_type_names[rule->route_type];

	if (!rule->has_route_type)
		return true;
	if (strcmp(wanted, "ospf") == 0)
		return strstr("connected static kernel", type) == NULL;
	return strncmp(wanted, type, strlen(wanted)) == 0;
}

static inline bool reference_has_interface(const struct filter_rule *rule,
					   const struct reference_route *route)
{
	for (uint32_t i = 0; rule->interface != NULL && i < route->interface_count; i++)
		if (fnmatch(rule->interface, route->interfaces[i], 0) == 0)
			return true;
	return rule->interface == NULL;
}

/* The rule that decides, or NULL. Without a filter, one that accepts. */
static inline const struct filter_rule *reference_rule(const struct filter *filter,
						       const struct reference_route *route)
{
	static const struct filter_rule accept = { .action = FILTER_ACCEPT };

	if (filter == NULL)
		return &accept;
	vec_each(rule, &filter->rules)
		if (reference_has_prefix(rule, route->prefix) &&
		    reference_has_type(rule, route->type) && reference_has_interface(rule, route) &&
		    (!rule->has_tag || rule->tag == route->tag) &&
		    (!rule->has_protocol ||
		     (strcmp(route->type, "kernel") == 0 && rule->protocol == route->protocol)))
			return rule;
	return NULL;
}
