/* The longest-prefix-match table, on rte_fib or rte_lpm. Its values are next-hop groups. */
#pragma once

#include <rte_fib.h>
#include <rte_lpm.h>

#include "base/address.h"
#include "dataplane/params.h"
#include "dataplane/rcu.h"

#define FIB_MAX_BURST 64
#define MAX_GROUPS (1U << 24) /* what an rte_lpm entry holds */

/* What a look-up can give besides the groups that were added. */
#define GROUP_AGAIN 0	/* the entry was changing; look again */
#define GROUP_DEFAULT 1 /* nothing matches; the default route is kept outside the table */

/* See fib.c. */
#define FIB_TAG_BITS 2

struct fib {
	enum fib_kind kind;
	struct rte_fib *fib;
	struct rte_lpm *lpm;
	const uint32_t *first_level;
	struct rte_rcu_qsbr *rcu;
	uint64_t block_freed; /* a token, while a freed block may still have readers */
};

/* `blocks` is how many /24s may hold longer prefixes. */
bool fib_init(struct fib *fib, enum fib_kind kind, uint32_t routes, uint32_t blocks,
	      struct rte_rcu_qsbr *rcu);
void fib_free(struct fib *fib);
size_t fib_memory_needed(uint32_t routes, uint32_t blocks);

/* Adds or changes a prefix other than the default. Returns false if the table is full. */
bool fib_set(struct fib *fib, struct prefix prefix, uint32_t group);
void fib_remove(struct fib *fib, struct prefix prefix);
/* Whether the address's /24 has an entry for each of its addresses. */
bool fib_is_split(const struct fib *fib, ipv4_t address);

uint32_t fib_lookup(const struct fib *fib, ipv4_t address);

/* The addresses are in the network's byte order, and `slots` are theirs. May give GROUP_AGAIN. */
void fib_lookup_burst(const struct fib *fib, const uint32_t *slots, const rte_be32_t *addresses,
		      size_t count, uint32_t *groups);

/* The first level has a slot for each /24. Most look-ups need no more. */
static inline uint32_t fib_entry(const struct fib *fib, uint32_t slot)
{
	return __atomic_load_n(&fib->first_level[slot], __ATOMIC_ACQUIRE);
}

/* Set in the entry of a /24 whose groups are in the second level. */
static inline uint32_t fib_split_bit(enum fib_kind kind)
{
	return kind == FIB_RTE_FIB ? 1 : RTE_LPM_VALID_EXT_ENTRY_BITMASK & ~RTE_LPM_LOOKUP_SUCCESS;
}

/* For any other entry. */
static inline uint32_t fib_group_in(enum fib_kind kind, uint32_t entry)
{
	if (kind == FIB_RTE_FIB)
		return entry >> (1 + FIB_TAG_BITS);
	return entry & RTE_LPM_LOOKUP_SUCCESS ? entry % MAX_GROUPS : GROUP_DEFAULT;
}

/* The group that all these slots have, or else GROUP_AGAIN. */
static inline uint32_t fib_common_group(const struct fib *table, const uint32_t *slots,
					size_t count)
{
	const struct fib fib = *table;
	const uint32_t entry = fib_entry(&fib, slots[0]);

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		if (fib_entry(&fib, slots[i]) != entry)
			return GROUP_AGAIN;
	return entry & fib_split_bit(fib.kind) ? GROUP_AGAIN : fib_group_in(fib.kind, entry);
}
