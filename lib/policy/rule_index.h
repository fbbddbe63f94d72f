/*
 * Finds the rules whose prefixes may match a route, in a number of steps that does not grow with
 * theirs. A pattern matches only routes at least as long as its prefix, so it is enough to know
 * which patterns cover the route's first address. One look-up in a trie gives those, as a chain.
 *
 * What a long list costs is the wait for memory. So equal chains are stored once, a node holds
 * only what differs from its neighbour, and close addresses lie close together.
 */
#pragma once

#include <string.h>

#include "policy/filter.h"

/* One pattern of one rule. A rule without `prefixes` counts as "0.0.0.0/0 le 32". */
struct rule_pattern {
	struct prefix_pattern pattern;
	uint32_t rule;	/* from 0 */
	uint32_t outer; /* the first pattern of the longest prefix around this one, plus one */
};

/* What one rule asks of the routes at some address. Step 0 ends a chain. */
struct rule_step {
	uint64_t lengths : 33;
	uint64_t rule : 28;
	uint64_t has_conditions : 1; /* these three spare reading a plain rule */
	uint64_t rejects : 1;
	uint64_t sets : 1;
	uint32_t next;
	uint32_t skip; /* the next step whose rule may come before this one */
};

/*
 * A branch is a step, or with this flag a place in `nodes`. A node divides its addresses into 64
 * parts. It has two words with a bit for each part whose branch differs from the one before, and
 * then those branches.
 */
#define BRANCH_IS_NODE 0x80000000U
#define NODE_BITS 6
#define TRIE_PADDING 4 /* makes an address a whole number of nodes long */

struct rule_index {
	uint32_t *root; /* a branch for each value of an address's first bits */
	uint32_t root_shift;
	VEC(uint32_t) nodes;
	VEC(struct rule_step) steps;
	VEC(struct rule_pattern) patterns; /* by address, length and rule */
};

struct rule_index *rule_index_create(const struct filter *filter);
void rule_index_free(struct rule_index *index);

/* The first pattern with this prefix, which some rule must have. */
const struct rule_pattern *rule_index_find(const struct rule_index *index, struct prefix prefix);

/* The first step for the routes that begin at this address. */
static inline uint32_t rule_index_chain(const struct rule_index *index, ipv4_t address)
{
	const uint64_t key = (uint64_t)address << TRIE_PADDING;
	uint32_t shift = index->root_shift, branch = index->root[key >> shift];

	while (branch & BRANCH_IS_NODE) {
		const uint32_t *node = &index->nodes.items[branch - BRANCH_IS_NODE];
		uint64_t changes;

		shift -= NODE_BITS;
		memcpy(&changes, node, sizeof(changes));
		branch = node[1 + __builtin_popcountll(changes << (~key >> shift & 63))];
	}
	return branch;
}
