#include "dataplane/fib.h"

#include "base/log.h"
#include "base/table_heap.h"

/*
 * rte_fib keeps prefixes longer than /24 in blocks of 256 entries, and has two traps there. It
 * frees and reuses a block, without RCU, whenever all its entries are equal; and it miscounts its
 * blocks when a long prefix has the same value as a short one above it.
 *
 * So a value carries a tag: short prefix, long one in the lower half of its /24, or in the upper.
 * Then a block is freed only when its last prefix is removed, and taken only when a long one is
 * added, and an RCU grace period can go between the two. A reader that meets the freed block finds
 * zeroes, which mean GROUP_AGAIN.
 */
static uint64_t tagged(struct prefix prefix, uint32_t group)
{
	uint32_t tag = prefix.length <= 24 ? 0 : 1 + (prefix.address >> 7 & 1);

	return (uint64_t)group << FIB_TAG_BITS | tag;
}

size_t fib_memory_needed(uint32_t routes, uint32_t blocks)
{
	/* The first level; the blocks; two tree nodes a route, with their pool's overhead. */
	return ((size_t)4 << 24) + (size_t)(blocks + 64) * 1024 + (size_t)routes * 2 * 224;
}

/* No header of DPDK gives the layout of the first level, so a route is put in and read back. */
static bool has_known_layout(struct fib *fib)
{
	const struct prefix probe = { IPV4(0, 0, 1, 0), 24 };

	if (!fib_set(fib, probe, MAX_GROUPS - 1))
		return false;

	const uint32_t before = fib_entry(fib, 0), inside = fib_entry(fib, 1);

	fib_remove(fib, probe);
	return (fib_group_in(FIB_RTE_FIB, before) == GROUP_DEFAULT &&
		fib_group_in(FIB_RTE_FIB, inside) == MAX_GROUPS - 1 &&
		!((before | inside) & fib_split_bit(FIB_RTE_FIB))) ||
	       log_failure("this DPDK's rte_fib has a layout that spate does not know; "
			   "set dataplane.lpm to \"rte_lpm\"");
}

static bool create_fib(struct fib *fib, uint32_t routes, uint32_t blocks)
{
	struct rte_fib_conf conf = {
		.type = RTE_FIB_DIR24_8,
		.default_nh = (uint64_t)GROUP_DEFAULT << FIB_TAG_BITS,
		.max_routes = (int)routes,
		/* It refuses to take the last block even for a moment. */
		.dir24_8 = { .nh_sz = RTE_FIB_DIR24_8_4B, .num_tbl8 = blocks + 1 },
	};

	fib->fib = rte_fib_create("routes", table_heap_socket(), &conf);
	if (fib->fib == NULL)
		return false;
	fib->first_level = RTE_PTR_ADD(rte_fib_get_dp(fib->fib), RTE_CACHE_LINE_SIZE);
	return has_known_layout(fib);
}

static bool create_lpm(struct fib *fib, uint32_t routes, uint32_t blocks)
{
	struct rte_lpm_config config = { .max_rules = routes, .number_tbl8s = blocks };
	struct rte_lpm_rcu_config rcu = { .v = fib->rcu, .mode = RTE_LPM_QSBR_MODE_DQ };

	fib->lpm = rte_lpm_create("routes", table_heap_socket(), &config);
	if (fib->lpm == NULL)
		return false;
	fib->first_level = (const uint32_t *)fib->lpm->tbl24;
	return rte_lpm_rcu_qsbr_add(fib->lpm, &rcu) == 0;
}

bool fib_init(struct fib *fib, enum fib_kind kind, uint32_t routes, uint32_t blocks,
	      struct rte_rcu_qsbr *rcu)
{
	*fib = (struct fib){ .kind = kind, .rcu = rcu };
	return kind == FIB_RTE_FIB ? create_fib(fib, routes, blocks)
				   : create_lpm(fib, routes, blocks);
}

void fib_free(struct fib *fib)
{
	rte_fib_free(fib->fib);
	rte_lpm_free(fib->lpm);
}

bool fib_set(struct fib *fib, struct prefix prefix, uint32_t group)
{
	/* rte_lpm sees to its own safety, but refuses an add while its free blocks wait for RCU. */
	if (fib->lpm != NULL &&
	    rte_lpm_add(fib->lpm, prefix.address, (uint8_t)prefix.length, group) == 0)
		return true;
	if (prefix.length > 24 && fib->block_freed != 0) {
		rcu_wait(fib->rcu, fib->block_freed);
		fib->block_freed = 0;
	}
	if (fib->lpm != NULL)
		return rte_lpm_add(fib->lpm, prefix.address, (uint8_t)prefix.length, group) == 0;
	return rte_fib_add(fib->fib, prefix.address, (uint8_t)prefix.length,
			   tagged(prefix, group)) == 0;
}

void fib_remove(struct fib *fib, struct prefix prefix)
{
	const uint8_t length = (uint8_t)prefix.length;
	const int error = fib->lpm != NULL ? rte_lpm_delete(fib->lpm, prefix.address, length)
					   : rte_fib_delete(fib->fib, prefix.address, length);

	if (error == 0 && length > 24)
		fib->block_freed = rte_rcu_qsbr_start(fib->rcu);
}

bool fib_is_split(const struct fib *fib, ipv4_t address)
{
	return fib_entry(fib, address >> 8) & fib_split_bit(fib->kind);
}

static void ask_library(const struct fib *fib, uint32_t *addresses, size_t count, uint32_t *groups)
{
	uint64_t values[FIB_MAX_BURST];

	if (fib->kind == FIB_RTE_FIB) {
		rte_fib_lookup_bulk(fib->fib, addresses, values, (int)count);
		for (size_t i = 0; i < count; i++)
			groups[i] = (uint32_t)(values[i] >> FIB_TAG_BITS);
		return;
	}
	for (size_t i = 0; i < count; i++)
		if (rte_lpm_lookup(fib->lpm, addresses[i], &groups[i]) != 0)
			groups[i] = GROUP_DEFAULT;
}

uint32_t fib_lookup(const struct fib *fib, ipv4_t address)
{
	uint32_t group;

	do
		ask_library(fib, &address, 1, &group);
	while (group == GROUP_AGAIN);
	return group;
}

/* No branch asks which slots are split, since traffic mixes long and short prefixes at random. */
static void read_second_level(const struct fib *fib, const uint32_t *entries,
			      const rte_be32_t *addresses, size_t count, uint32_t *groups)
{
	uint32_t deeper[FIB_MAX_BURST], asked[FIB_MAX_BURST], answers[FIB_MAX_BURST];
	const uint32_t split = fib_split_bit(fib->kind);
	size_t listed = 0;

	for (size_t i = 0; i < count; i++) {
		deeper[listed] = (uint32_t)i;
		listed += (entries[i] & split) != 0;
	}
	for (size_t i = 0; i < listed; i++)
		asked[i] = rte_be_to_cpu_32(addresses[deeper[i]]);
	ask_library(fib, asked, listed, answers);
	for (size_t i = 0; i < listed; i++)
		groups[deeper[i]] = answers[i];
}

void fib_lookup_burst(const struct fib *fib, const uint32_t *slots, const rte_be32_t *addresses,
		      size_t count, uint32_t *groups)
{
	/* The compiler need not read it again after every atomic load. */
	const struct fib copy = *fib;
	uint32_t entries[FIB_MAX_BURST], seen = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		entries[i] = fib_entry(&copy, slots[i]);
	for (size_t i = 0; i < count; i++) {
		seen |= entries[i];
		groups[i] = fib_group_in(copy.kind, entries[i]);
	}
	if (seen & fib_split_bit(copy.kind))
		read_second_level(fib, entries, addresses, count, groups);
}
