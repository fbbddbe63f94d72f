/* The longest-prefix-match table, on rte_fib or rte_lpm. Its values are next-hop groups. */
#pragma once

#include <rte_fib.h>
#include <rte_lpm.h>
#include <rte_prefetch.h>

#include "base/address.h"
#include "dataplane/grace.h"

#define FIB_MAX_BURST 64

/* What a look-up can give besides the groups that were added. */
#define GROUP_AGAIN 0	/* the entry was changing; look again */
#define GROUP_DEFAULT 1 /* nothing matches; the default route is kept outside the table */

/* See fib.c. */
#define FIB_TAG_BITS 2

enum fib_kind {
	FIB_RTE_FIB,
	FIB_RTE_LPM,
};

struct fib {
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
/* The group of exactly this prefix, or 0. */
uint32_t fib_get(const struct fib *fib, struct prefix prefix);
/* Whether the address's /24 has an entry for each of its addresses. */
bool fib_is_split(const struct fib *fib, uint32_t address);

static inline void fib_prefetch(const struct fib *fib, const uint32_t *addresses, uint32_t count)
{
	const uint32_t *first_level = fib->first_level;

#pragma GCC unroll 4
	for (uint32_t i = 0; i < count; i++)
		rte_prefetch0(&first_level[addresses[i] >> 8]);
}

static inline void fib_lookup_burst(const struct fib *fib, uint32_t *addresses, uint32_t *groups,
				    uint32_t count)
{
	if (fib->fib != NULL) {
		uint64_t values[FIB_MAX_BURST];

		rte_fib_lookup_bulk(fib->fib, addresses, values, (int)count);
		for (uint32_t i = 0; i < count; i++)
			groups[i] = (uint32_t)(values[i] >> FIB_TAG_BITS);
		return;
	}
	for (uint32_t i = 0; i < count; i++)
		if (rte_lpm_lookup(fib->lpm, addresses[i], &groups[i]) != 0)
			groups[i] = GROUP_DEFAULT;
}

static inline uint32_t fib_lookup(const struct fib *fib, uint32_t address)
{
	uint32_t group;

	do
		fib_lookup_burst(fib, &address, &group, 1);
	while (group == GROUP_AGAIN);
	return group;
}
