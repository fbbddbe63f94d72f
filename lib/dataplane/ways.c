#include "dataplane/ways.h"

#include "dataplane/flow.h"
#include "dataplane/vector.h"

uint32_t ways_look_up(const struct dataplane *dataplane, const struct burst *burst,
		      struct ways *ways)
{
	/* A copy, which the compiler need not read again after every atomic load. */
	const struct groups groups = dataplane->groups;
	const uint64_t odd = burst_everyone(burst) & ~burst->ordinary;
	const size_t count = burst->count;
	uint32_t found[BURST], differences = 0;

	if (odd == 0) {
		const uint32_t action = group_action(
			&groups, fib_common_group(&dataplane->fib, burst->slots, count));

		if (ACTION_KIND(action) == ACTION_STATION ||
		    ACTION_KIND(action) == ACTION_MULTIPATH)
			return action;
	}
	fib_lookup_burst(&dataplane->fib, burst->slots, burst->words[WORD_DESTINATION], count,
			 found);
	each_frame(i, odd)
		found[i] = GROUP_AGAIN;
#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		ways->actions[i] = group_action(&groups, found[i]);
	/* Routes from different routers have different groups, but often the same next hop. */
	for (size_t i = 0; i < count; i++)
		differences |= ways->actions[i] ^ ways->actions[0];
	return differences == 0 ? ways->actions[0] : ACTION_AGAIN;
}

static void hash_flows(const struct dataplane *dataplane, struct burst *burst)
{
	const uint32_t seed = dataplane->params.flow_seed;

	if (likely(!dataplane->vectors->hash(burst, seed)))
		return;
	each_frame(i, burst->ordinary)
		if (burst->ethers[i][ETHER_SIZE + IP_PROTOCOL_AT] == IPPROTO_ICMP)
			burst->flows[i] = flow_hash(burst->ethers[i] + ETHER_SIZE, seed);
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

/* Station 0, which is never resolved, stands for all that is not simply sent on. */
static uint32_t choose_station(const struct dataplane *dataplane, struct burst *burst, size_t i,
			       uint32_t action, bool *has_flows)
{
	const uint32_t index = ACTION_INDEX(action);

	if (ACTION_KIND(action) == ACTION_MULTIPATH) {
		if (unlikely(!*has_flows))
			hash_flows(dataplane, burst);
		*has_flows = true;
		return multipath_pick(&dataplane->groups, index, burst->flows[i]);
	}
	if (ACTION_KIND(action) != ACTION_CONNECTED)
		return 0;

	const struct next_hop host = { index, rte_be_to_cpu_32(burst->words[WORD_DESTINATION][i]) };

	return stations_use(&dataplane->stations, host);
}

static void resolve_each(const struct dataplane *dataplane, struct burst *burst,
			 struct ways *restrict ways)
{
	const struct station *stations = dataplane->stations.table;
	const size_t count = burst->count;
	bool has_flows = false;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		const uint32_t action = ways->actions[i];
		const uint32_t station =
			likely(ACTION_KIND(action) == ACTION_STATION)
				? ACTION_INDEX(action)
				: choose_station(dataplane, burst, i, action, &has_flows);

		set_way(ways, i, station_way(&stations[station]));
	}
}

void ways_resolve(const struct dataplane *dataplane, struct burst *burst, uint32_t common_action,
		  struct ways *ways)
{
	memset(ways->keys, NO_WAY, sizeof(ways->keys));
	if (ACTION_KIND(common_action) == ACTION_MULTIPATH)
		spread(dataplane, burst, &dataplane->groups.multipaths[ACTION_INDEX(common_action)],
		       ways);
	else
		resolve_each(dataplane, burst, ways);
}
