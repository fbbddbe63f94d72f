/*
 * Finds the rules whose prefixes may match a route, at a cost that does not grow with their number.
 * Every pattern is filed in a hash table under its prefix. A route is looked up there once for each
 * length that a pattern around it may have, and two small tables rule out most lengths.
 */
#pragma once

#include "base/map.h"
#include "policy/filter.h"

/* One pattern of one rule. A rule without `prefixes` counts as "0.0.0.0/0 le 32". */
struct rule_entry {
	uint32_t rule;
	uint8_t shortest, longest;
	bool has_conditions; /* besides its prefixes */
	bool is_last;	     /* of those with its prefix */
};

struct rule_index {
	struct map firsts;	    /* by prefix: a place among the entries, plus one */
	struct rule_entry *entries; /* those of one prefix together, in the rules' order */
	/* Sets of the patterns' prefix lengths, without 0: by a route's length and first bits. */
	uint32_t by_length[33];
	uint32_t *by_first_bits;
	uint32_t first_bits;
	const struct rule_entry *universal; /* the first entry for 0.0.0.0/0, or NULL */
};

struct rule_index *rule_index_create(const struct filter *filter);
void rule_index_free(struct rule_index *index);

/* The first entry for exactly this prefix, or NULL. */
static inline const struct rule_entry *rule_index_find(const struct rule_index *index,
						       struct prefix prefix)
{
	const uint32_t place = map_get(&index->firsts, prefix_key(prefix));

	return place == 0 ? NULL : &index->entries[place - 1];
}

static inline const struct rule_entry *rule_entry_next(const struct rule_entry *entry)
{
	return entry->is_last ? NULL : entry + 1;
}

/* Bit N - 1 is set if a pattern of length N may match the route. */
static inline uint32_t rule_index_lengths(const struct rule_index *index, struct prefix route)
{
	return index->by_length[route.length] &
	       index->by_first_bits[route.address >> (32 - index->first_bits)];
}
