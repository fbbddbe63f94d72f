#include "dataplane/ways.h"

#include "dataplane/offloads.h"
#include "dataplane/vector.h"

static void hash_flows(const struct dataplane *dataplane, struct burst *burst)
{
	const uint32_t seed = dataplane->params.flow_seed;

	if (!burst->port->device.hashes_flows) {
		dataplane->vectors->hash(burst, seed);
		return;
	}
	each_frame(i, burst->ordinary)
		burst->flows[i] = offload_flow_hash(burst->port, burst->frames[i], seed);
}

static inline void set_way(struct ways *ways, size_t i, uint64_t way)
{
	ways->macs[i] = way;
	ways->keys[i] = way_key(way);
}

static void spread(const struct dataplane *dataplane, struct burst *burst,
		   const struct multipath *multipath, struct ways *restrict ways)
{
	const size_t count = burst->count;
	uint64_t members[MAX_NEXT_HOPS];

	hash_flows(dataplane, burst);
	for (uint32_t i = 0; i < multipath->count; i++)
		members[i] = station_way(&dataplane->stations.table[multipath->stations[i]]);
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		set_way(ways, i, members[multipath_member(multipath, burst->flows[i])]);
}

static uint32_t destination_of(const struct burst *burst, size_t i)
{
	return rte_be_to_cpu_32(burst->words[WORD_DESTINATION][i]);
}

/* Station 0, which is never resolved, stands for all that is not simply sent on. */
static __rte_always_inline void look_up(const struct dataplane *dataplane, struct burst *burst,
					enum fib_kind kind, struct ways *restrict ways)
{
	/* Copies, which the compiler need not read again after every atomic load. */
	const struct fib fib = dataplane->fib;
	const struct groups groups = dataplane->groups;
	const struct station *stations = dataplane->stations.table;
	bool has_flows = false;

	each_frame(i, burst->ordinary) {
		uint32_t group;

		if (unlikely(!fib_read_entry(kind, fib_entry(&fib, burst->slots[i]), &group)))
			group = fib_lookup(&dataplane->fib, destination_of(burst, i));

		const uint32_t action = group_action(&groups, group), index = ACTION_INDEX(action);
		uint32_t station = 0;

		if (likely(ACTION_KIND(action) == ACTION_STATION)) {
			station = index;
		} else if (ACTION_KIND(action) == ACTION_MULTIPATH) {
			if (unlikely(!has_flows))
				hash_flows(dataplane, burst);
			has_flows = true;
			station = multipath_pick(&groups, index, burst->flows[i]);
		} else if (ACTION_KIND(action) == ACTION_CONNECTED) {
			station =
				stations_use(&dataplane->stations,
					     (struct next_hop){ index, destination_of(burst, i) });
		}
		set_way(ways, i, station_way(&stations[station]));
	}
}

void ways_find(const struct dataplane *dataplane, struct burst *burst, uint32_t common_action,
	       struct ways *ways)
{
	memset(ways->keys, NO_WAY, sizeof(ways->keys));
	if (ACTION_KIND(common_action) == ACTION_MULTIPATH)
		spread(dataplane, burst, &dataplane->groups.multipaths[ACTION_INDEX(common_action)],
		       ways);
	else if (dataplane->fib.kind == FIB_RTE_FIB)
		look_up(dataplane, burst, FIB_RTE_FIB, ways);
	else
		look_up(dataplane, burst, FIB_RTE_LPM, ways);
}
