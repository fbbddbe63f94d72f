#include "policy/rule_index.h"

#define MIN_FIRST_BITS 8
#define MAX_FIRST_BITS 20

_Static_assert(MAX_FILTER_RULES <= 1 << 18, "an entry has 18 bits for its rule");

typedef void pattern_visitor(struct rule_index *index, uint32_t rule,
			     struct prefix_pattern pattern);

/* From the last rule to the first. */
static void visit_patterns(const struct filter *filter, struct rule_index *index,
			   pattern_visitor *visit)
{
	for (uint32_t place = filter->rules.count; place-- > 0;) {
		const struct filter_rule *rule = &filter->rules.items[place];

		if (!rule->has_prefixes)
			visit(index, place, (struct prefix_pattern){ .longest = 32 });
		vec_each(pattern, &rule->prefixes)
			visit(index, place, *pattern);
	}
}

static void count_pattern(struct rule_index *index, uint32_t rule, struct prefix_pattern pattern)
{
	const struct prefix prefix = pattern.prefix;
	struct rule_entry *slot = rule_index_slot(index, rule_index_key(prefix));

	(void)rule;
	slot->key = rule_index_key(prefix);
	slot->has_more = slot->contents++ > 0;
	if (prefix.length == 0)
		return;

	const uint32_t bit = 1U << (prefix.length - 1), shift = 32 - index->first_bits;

	for (uint32_t length = pattern.shortest; length <= pattern.longest; length++)
		index->by_length[length] |= bit;
	for (uint32_t at = prefix.address >> shift;
	     !slot->has_more && at <= prefix_last(prefix) >> shift; at++)
		index->by_first_bits[at] |= bit;
}

/* Turns the count of each prefix with several entries into the place after its list. */
static void make_lists(struct rule_index *index)
{
	uint32_t total = 0, end = 0;

	for (uint32_t i = 0; i < index->slot_count; i++)
		total += index->slots[i].has_more ? (uint32_t)index->slots[i].contents : 0;
	index->lists = memory_zeroed(total + 1, sizeof(*index->lists));
	for (uint32_t i = 0; i < index->slot_count; i++) {
		struct rule_entry *slot = &index->slots[i];

		if (!slot->has_more)
			continue;
		for (uint32_t left = slot->contents; left > 0; left--)
			index->lists[end++] = (struct rule_entry){ slot->key, left > 1, 0 };
		slot->contents = end;
	}
}

static void file_pattern(struct rule_index *index, uint32_t rule, struct prefix_pattern pattern)
{
	struct rule_entry *entry = rule_index_slot(index, rule_index_key(pattern.prefix));

	if (entry->has_more)
		entry = &index->lists[--entry->contents];
	entry->contents = rule << 12 | (uint32_t)pattern.shortest << 6 | pattern.longest;
}

static uint8_t flags_of(const struct filter_rule *rule)
{
	return (filter_rule_has_conditions(rule) ? RULE_HAS_CONDITIONS : 0) |
	       (rule->action == FILTER_REJECT ? RULE_REJECTS : 0) | (rule->has_set ? RULE_SETS : 0);
}

struct rule_index *rule_index_create(const struct filter *filter)
{
	struct rule_index *index = memory_zeroed(1, sizeof(*index));
	uint32_t count = 0;

	index->rule_flags = memory_zeroed(filter->rules.count + 1, sizeof(*index->rule_flags));
	for (uint32_t i = 0; i < filter->rules.count; i++) {
		const struct filter_rule *rule = &filter->rules.items[i];

		count += rule->has_prefixes ? rule->prefixes.count : 1;
		index->rule_flags[i] = flags_of(rule);
	}
	for (index->first_bits = MIN_FIRST_BITS;
	     index->first_bits < MAX_FIRST_BITS && count > 1U << (index->first_bits - 1);)
		index->first_bits++;
	index->by_first_bits = memory_zeroed(1UL << index->first_bits, sizeof(uint32_t));
	index->slot_count = 2 * count + 1;
	index->slots = memory_zeroed(index->slot_count, sizeof(*index->slots));
	visit_patterns(filter, index, count_pattern);
	make_lists(index);
	visit_patterns(filter, index, file_pattern);
	index->universal = rule_index_find(index, prefix_of(0, 0));
	return index;
}

void rule_index_free(struct rule_index *index)
{
	if (index == NULL)
		return;
	free(index->slots);
	free(index->lists);
	free(index->rule_flags);
	free(index->by_first_bits);
	free(index);
}
