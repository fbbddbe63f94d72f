/*
 * Finds the rules whose prefixes may match a route, in a number of steps that does not grow with
 * theirs. Every pattern is filed in a hash table under its prefix. A route is looked up there once
 * for each length that a pattern around it may have, and two small tables rule out most lengths.
 *
 * What a long list costs is the wait for memory, so the table is as small as it can be, and most
 * look-ups read nothing else.
 */
#pragma once

#include "base/map.h"
#include "policy/filter.h"

/* One pattern of one rule. A rule without `prefixes` counts as "0.0.0.0/0 le 32". */
struct rule_entry {
	uint64_t key : 33; /* its prefix; 0 in a free slot */
	/* In `lists`, another with that prefix follows. In a slot, `contents` is a place there. */
	uint64_t has_more : 1;
	uint64_t contents : 30;
};

/* Of a rule, so that a plain one need not be read. */
#define RULE_HAS_CONDITIONS 1 /* besides its prefixes */
#define RULE_REJECTS 2
#define RULE_SETS 4

struct rule_index {
	struct rule_entry *slots;
	uint32_t slot_count;
	struct rule_entry *lists; /* for prefixes with several entries, in the rules' order */
	uint8_t *rule_flags;
	/* Sets of the patterns' prefix lengths, without 0: by a route's length and first bits. */
	uint32_t by_length[33];
	uint32_t *by_first_bits;
	uint32_t first_bits;
	const struct rule_entry *universal; /* the first entry for 0.0.0.0/0, or NULL */
};

struct rule_index *rule_index_create(const struct filter *filter);
void rule_index_free(struct rule_index *index);

/* From 0. */
static inline uint32_t rule_entry_rule(const struct rule_entry *entry)
{
	return (uint32_t)entry->contents >> 12;
}

/* The lengths of the routes that it matches. */
static inline uint64_t rule_entry_lengths(const struct rule_entry *entry)
{
	return lengths_between(entry->contents >> 6 & 63, entry->contents & 63);
}

static inline const struct rule_entry *rule_entry_next(const struct rule_entry *entry)
{
	return entry->has_more ? entry + 1 : NULL;
}

/* The prefix's bits, and then a 1. */
static inline uint64_t rule_index_key(struct prefix prefix)
{
	return (uint64_t)prefix.address << 1 | 1ULL << (32 - prefix.length);
}

/* The key's slot, or the free one where it belongs. */
static inline struct rule_entry *rule_index_slot(const struct rule_index *index, uint64_t key)
{
	uint32_t at = (uint32_t)((uint32_t)hash_mix(key) * (uint64_t)index->slot_count >> 32);

	while (index->slots[at].key != key && index->slots[at].key != 0)
		at = at + 1 < index->slot_count ? at + 1 : 0;
	return &index->slots[at];
}

/* The first entry for exactly this prefix, or NULL. */
static inline const struct rule_entry *rule_index_find(const struct rule_index *index,
						       struct prefix prefix)
{
	const struct rule_entry *slot = rule_index_slot(index, rule_index_key(prefix));

	if (slot->has_more)
		return &index->lists[slot->contents];
	return slot->key != 0 ? slot : NULL;
}

/* Bit N - 1 is set if a pattern of length N may match the route. */
static inline uint32_t rule_index_lengths(const struct rule_index *index, struct prefix route)
{
	const uint32_t lengths = index->by_length[route.length];

	/* Ruling out a single look-up would cost as much as making it. */
	if ((lengths & (lengths - 1)) == 0)
		return lengths;
	return lengths & index->by_first_bits[route.address >> (32 - index->first_bits)];
}
