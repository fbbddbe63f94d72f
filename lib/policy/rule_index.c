#include "policy/rule_index.h"

#define MIN_FIRST_BITS 8
#define MAX_FIRST_BITS 18

typedef void pattern_visitor(struct rule_index *index, struct prefix prefix,
			     struct rule_entry entry);

/* From the last rule to the first. */
static void visit_patterns(const struct filter *filter, struct rule_index *index,
			   pattern_visitor *visit)
{
	for (uint32_t place = filter->rules.count; place-- > 0;) {
		const struct filter_rule *rule = &filter->rules.items[place];
		struct rule_entry entry = {
			.rule = place,
			.longest = 32,
			.has_conditions = rule->has_tag || rule->has_route_type ||
					  rule->has_protocol || rule->interface != NULL,
		};

		if (!rule->has_prefixes)
			visit(index, prefix_of(0, 0), entry);
		vec_each(pattern, &rule->prefixes) {
			entry.shortest = (uint8_t)pattern->shortest;
			entry.longest = (uint8_t)pattern->longest;
			visit(index, pattern->prefix, entry);
		}
	}
}

static void count_pattern(struct rule_index *index, struct prefix prefix, struct rule_entry entry)
{
	const bool is_new = ++*map_place(&index->firsts, prefix_key(prefix)) == 1;

	if (prefix.length == 0)
		return;

	const uint32_t bit = 1U << (prefix.length - 1), shift = 32 - index->first_bits;

	for (uint32_t length = entry.shortest; length <= entry.longest; length++)
		index->by_length[length] |= bit;
	for (uint32_t at = prefix.address >> shift; is_new && at <= prefix_last(prefix) >> shift;
	     at++)
		index->by_first_bits[at] |= bit;
}

/* Turns each prefix's count into the place after its entries, plus one. */
static void share_out_entries(struct rule_index *index)
{
	uint32_t end = 0;

	for (uint32_t i = 0; i < index->firsts.capacity; i++) {
		uint32_t *value = &index->firsts.entries[i].value;

		if (*value == 0)
			continue;
		end += *value;
		*value = end + 1;
		index->entries[end - 1].is_last = true;
	}
}

static void file_pattern(struct rule_index *index, struct prefix prefix, struct rule_entry entry)
{
	struct rule_entry *place =
		&index->entries[--*map_place(&index->firsts, prefix_key(prefix)) - 1];

	entry.is_last = place->is_last;
	*place = entry;
}

struct rule_index *rule_index_create(const struct filter *filter)
{
	struct rule_index *index = memory_zeroed(1, sizeof(*index));
	uint32_t count = 0;

	vec_each(rule, &filter->rules)
		count += rule->has_prefixes ? rule->prefixes.count : 1;
	for (index->first_bits = MIN_FIRST_BITS;
	     index->first_bits < MAX_FIRST_BITS && count > 1U << (index->first_bits - 2);)
		index->first_bits++;
	index->by_first_bits = memory_zeroed(1UL << index->first_bits, sizeof(uint32_t));
	index->entries = memory_zeroed(count + 1, sizeof(*index->entries));
	/* Most look-ups miss, and a miss is quick only in a sparse table. */
	map_reserve(&index->firsts, count + count / 2 + 1);
	visit_patterns(filter, index, count_pattern);
	share_out_entries(index);
	visit_patterns(filter, index, file_pattern);
	index->universal = rule_index_find(index, prefix_of(0, 0));
	return index;
}

void rule_index_free(struct rule_index *index)
{
	if (index == NULL)
		return;
	map_free(&index->firsts);
	free(index->entries);
	free(index->by_first_bits);
	free(index);
}
