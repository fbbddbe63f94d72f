/* The stations on our links with their Ethernet addresses: the ARP table as workers see it. */
#pragma once

#include <rte_hash.h>
#include <stdatomic.h>

#include "base/address.h"
#include "dataplane/grace.h"

#define MAX_STATIONS 65536

/*
 * A way is all that sending to a station takes, in one word: its MAC in the low six bytes, and
 * above them its key, which is one more than its interface.
 */
#define NO_WAY 0 /* the way and the key of an unresolved station */
#define MAC_BITS (8 * MAC_LENGTH)

struct station {
	_Atomic uint64_t way;
	uint32_t address;
	uint16_t interface;
	atomic_bool is_used; /* set by workers, cleared by ageing */
};

/* Index 0 is no station. */
struct stations {
	struct station *table;
	struct rte_hash *index;
	struct id_pool ids;
};

bool stations_init(struct stations *stations, struct rte_rcu_qsbr *rcu);
void stations_free(struct stations *stations);

static inline uint32_t stations_find(const struct stations *stations, struct next_hop key)
{
	void *station;

	if (rte_hash_lookup_data(stations->index, &key, &station) < 0)
		return 0;
	return (uint32_t)((struct station *)station - stations->table);
}

/* The same, for a packet that is sent to it. */
static inline uint32_t stations_use(const struct stations *stations, struct next_hop key)
{
	uint32_t index = stations_find(stations, key);
	atomic_bool *is_used = &stations->table[index].is_used;

	/* Written once for each round of ageing, so workers do not fight over the cache line. */
	if (!atomic_load_explicit(is_used, memory_order_relaxed))
		atomic_store_explicit(is_used, true, memory_order_relaxed);
	return index;
}

/* An unresolved station, or 0 if the table is full. */
uint32_t stations_add(struct stations *stations, struct next_hop key);
void stations_remove(struct stations *stations, uint32_t index);

static inline uint64_t mac_pack(const uint8_t *mac)
{
	uint64_t packed = 0;

	memcpy(&packed, mac, MAC_LENGTH);
	return packed;
}

static inline uint64_t station_way(const struct station *station)
{
	return atomic_load_explicit(&station->way, memory_order_relaxed);
}

static inline uint16_t way_key(uint64_t way)
{
	return (uint16_t)(way >> MAC_BITS);
}

/* 0 while unresolved. */
static inline uint64_t station_mac(const struct station *station)
{
	return station_way(station) & ((1ULL << MAC_BITS) - 1);
}

static inline void station_set_mac(struct station *station, uint64_t mac)
{
	uint64_t way = mac != 0 ? mac | (station->interface + 1ULL) << MAC_BITS : NO_WAY;

	atomic_store_explicit(&station->way, way, memory_order_relaxed);
}
