#include "policy/shadows.h"

#include <string.h>

#include "policy/rule_index.h"

/* Of the patterns with one prefix. Otherwise the time would grow with the square of their number.
 */
#define MAX_COMPARED 64

/* The route types for which `earlier` holds whenever `later` does, prefixes apart. */
static uint32_t types_taken(const struct filter_rule *earlier, const struct filter_rule *later)
{
	if ((earlier->has_tag && (!later->has_tag || later->tag != earlier->tag)) ||
	    (earlier->has_protocol &&
	     (!later->has_protocol || later->protocol != earlier->protocol)))
		return 0;
	if (earlier->interface == NULL)
		return filter_rule_types(earlier);
	if (later->interface == NULL)
		return 0;

	const bool is_implied = strpbrk(later->interface, "*?[") != NULL
					? strcmp(earlier->interface, later->interface) == 0
					: filter_names(earlier->interface, later->interface);

	return is_implied ? filter_rule_types(earlier) : 0;
}

/* What is left of a pattern: for each route type, a set of lengths. */
struct remainder {
	uint64_t lengths[ROUTE_TYPES];
	uint32_t last_taker;
};

/* Returns whether nothing is left. */
static bool take(struct remainder *left, const struct rule_pattern *earlier, uint32_t types)
{
	const uint64_t taken = lengths_between(earlier->pattern.shortest, earlier->pattern.longest);
	uint64_t any = 0;

	for (uint32_t type = 0; type < ROUTE_TYPES; type++) {
		if ((types >> type & 1) && (left->lengths[type] & taken)) {
			left->lengths[type] &= ~taken;
			left->last_taker = GREATER(left->last_taker, earlier->rule + 1);
		}
		any |= left->lengths[type];
	}
	return any == 0;
}

static uint32_t shadow_of_pattern(const struct filter *filter, uint32_t place,
				  struct prefix_pattern pattern)
{
	const struct filter_rule *rules = filter->rules.items;
	const struct rule_pattern *patterns = filter->index->patterns.items,
				  *end = patterns + filter->index->patterns.count, *around[33];
	struct remainder left = { 0 };
	uint32_t depth = 1;

	for (uint32_t type = 0; type < ROUTE_TYPES; type++)
		if (filter_rule_types(&rules[place]) >> type & 1)
			left.lengths[type] = lengths_between(pattern.shortest, pattern.longest);
	around[0] = rule_index_find(filter->index, pattern.prefix);
	for (; around[depth - 1]->outer != 0; depth++)
		around[depth] = &patterns[around[depth - 1]->outer - 1];
	while (depth-- > 0) {
		const struct rule_pattern *first = around[depth];

		for (const struct rule_pattern *each = first;
		     each < end && each - first < MAX_COMPARED && each->rule < place &&
		     prefix_equal(each->pattern.prefix, first->pattern.prefix);
		     each++)
			if (take(&left, each, types_taken(&rules[each->rule], &rules[place])))
				return left.last_taker;
	}
	return 0;
}

uint32_t filter_shadow_of(const struct filter *filter, uint32_t number)
{
	const struct filter_rule *rule = &filter->rules.items[number - 1];
	uint32_t last = 0;

	if (!rule->has_prefixes)
		return shadow_of_pattern(filter, number - 1,
					 (struct prefix_pattern){ .longest = 32 });
	vec_each(pattern, &rule->prefixes) {
		const uint32_t shadow = shadow_of_pattern(filter, number - 1, *pattern);

		if (shadow == 0)
			return 0;
		last = GREATER(last, shadow);
	}
	return last;
}
