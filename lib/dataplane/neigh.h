/*
 * The neighbour cache, which is the ARP table as workers see it. A neigh is a host or router on one
 * of our links, with its Ethernet address. It need not be an OSPF neighbour.
 */
#pragma once

#include <rte_hash.h>
#include <stdatomic.h>

#include "base/address.h"
#include "dataplane/rcu.h"

#define MAX_NEIGHS 65536

/*
 * A rewrite is all that sending to a neigh takes, in one word: its MAC in the low six bytes, and
 * above them its key, which is one more than its interface.
 */
#define NO_REWRITE 0 /* the rewrite and the key of an unresolved neigh */
#define MAC_BITS (8 * MAC_LENGTH)

struct neigh {
	_Atomic uint64_t rewrite;
	ipv4_t address;
	uint16_t interface;
	atomic_bool is_used; /* set by workers, cleared by ageing */
};

/* Index 0 is no neigh. */
struct neigh_cache {
	struct neigh *table;
	struct rte_hash *index;
	struct id_pool ids;
};

bool neigh_cache_init(struct neigh_cache *cache, struct rte_rcu_qsbr *rcu);
void neigh_cache_free(struct neigh_cache *cache);

static inline uint32_t neigh_cache_find(const struct neigh_cache *cache, struct next_hop key)
{
	void *neigh;

	if (rte_hash_lookup_data(cache->index, &key, &neigh) < 0)
		return 0;
	return (uint32_t)((struct neigh *)neigh - cache->table);
}

/* The same, for a packet that is sent to it. */
static inline uint32_t neigh_cache_use(const struct neigh_cache *cache, struct next_hop key)
{
	uint32_t index = neigh_cache_find(cache, key);
	atomic_bool *is_used = &cache->table[index].is_used;

	/* Written once for each round of ageing, so workers do not fight over the cache line. */
	if (!atomic_load_explicit(is_used, memory_order_relaxed))
		atomic_store_explicit(is_used, true, memory_order_relaxed);
	return index;
}

/* An unresolved neigh, or 0 if the table is full. */
uint32_t neigh_cache_add(struct neigh_cache *cache, struct next_hop key);
void neigh_cache_remove(struct neigh_cache *cache, uint32_t index);

static inline uint64_t mac_pack(const uint8_t *mac)
{
	uint64_t packed = 0;

	memcpy(&packed, mac, MAC_LENGTH);
	return packed;
}

static inline uint64_t neigh_rewrite(const struct neigh *neigh)
{
	return atomic_load_explicit(&neigh->rewrite, memory_order_relaxed);
}

static inline uint16_t rewrite_key(uint64_t rewrite)
{
	return (uint16_t)(rewrite >> MAC_BITS);
}

/* 0 while unresolved. */
static inline uint64_t neigh_mac(const struct neigh *neigh)
{
	return neigh_rewrite(neigh) & ((1ULL << MAC_BITS) - 1);
}

static inline void neigh_set_mac(struct neigh *neigh, uint64_t mac)
{
	uint64_t rewrite = mac != 0 ? mac | (neigh->interface + 1ULL) << MAC_BITS : NO_REWRITE;

	atomic_store_explicit(&neigh->rewrite, rewrite, memory_order_relaxed);
}
