#include "dataplane/lookup.h"

#include "dataplane/flow.h"
#include "dataplane/vector.h"

uint32_t lookup_actions(const struct dataplane *dataplane, const struct burst *burst,
			struct lookup *lookup)
{
	/* A copy, which the compiler need not read again after every atomic load. */
	const struct groups groups = dataplane->groups;
	const uint64_t slow = burst_everyone(burst) & ~burst->fast;
	const size_t count = burst->count;
	uint32_t found[BURST], differences = 0;

	if (slow == 0) {
		const uint32_t action = group_action(
			&groups, fib_common_group(&dataplane->fib, burst->slots, count));

		if (ACTION_KIND(action) == ACTION_NEIGH || ACTION_KIND(action) == ACTION_ECMP)
			return action;
	}
	fib_lookup_burst(&dataplane->fib, burst->slots, burst->words[WORD_DESTINATION], count,
			 found);
	each_frame(i, slow)
		found[i] = GROUP_AGAIN;
#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++)
		lookup->actions[i] = group_action(&groups, found[i]);
	/* Routes from different routers have different groups, but often the same next hop. */
	for (size_t i = 0; i < count; i++)
		differences |= lookup->actions[i] ^ lookup->actions[0];
	return differences == 0 ? lookup->actions[0] : ACTION_AGAIN;
}

static void hash_flows(const struct dataplane *dataplane, struct burst *burst)
{
	const uint32_t seed = dataplane->params.flow_seed;

	if (likely(!dataplane->vectors->hash(burst, seed)))
		return;
	each_frame(i, burst->fast)
		if (burst->ethers[i][ETHER_SIZE + IP_PROTOCOL_AT] == IPPROTO_ICMP)
			burst->flows[i] = flow_hash(burst->ethers[i] + ETHER_SIZE, seed);
}

static inline void set_rewrite(struct lookup *lookup, size_t i, uint64_t rewrite)
{
	lookup->macs[i] = rewrite;
	lookup->keys[i] = rewrite_key(rewrite);
}

static void spread(const struct dataplane *dataplane, struct burst *burst,
		   const struct ecmp_set *ecmp, struct lookup *restrict lookup)
{
	const size_t count = burst->count;
	uint64_t members[MAX_NEXT_HOPS];

	hash_flows(dataplane, burst);
	for (uint32_t i = 0; i < ecmp->count; i++)
		members[i] = neigh_rewrite(&dataplane->neighs.table[ecmp->neighs[i]]);
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		set_rewrite(lookup, i, members[ecmp_member(ecmp, burst->flows[i])]);
}

/* Neigh 0, which is never resolved, stands for all that is not simply sent on. */
static uint32_t choose_neigh(const struct dataplane *dataplane, struct burst *burst, size_t i,
			     uint32_t action, bool *has_flows)
{
	const uint32_t index = ACTION_INDEX(action);

	if (ACTION_KIND(action) == ACTION_ECMP) {
		if (unlikely(!*has_flows))
			hash_flows(dataplane, burst);
		*has_flows = true;
		return ecmp_pick(&dataplane->groups, index, burst->flows[i]);
	}
	if (ACTION_KIND(action) != ACTION_CONNECTED)
		return 0;

	const struct next_hop host = { index, rte_be_to_cpu_32(burst->words[WORD_DESTINATION][i]) };

	return neigh_cache_use(&dataplane->neighs, host);
}

static void resolve_each(const struct dataplane *dataplane, struct burst *burst,
			 struct lookup *restrict lookup)
{
	const struct neigh *neighs = dataplane->neighs.table;
	const size_t count = burst->count;
	bool has_flows = false;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++) {
		const uint32_t action = lookup->actions[i];
		const uint32_t neigh =
			likely(ACTION_KIND(action) == ACTION_NEIGH)
				? ACTION_INDEX(action)
				: choose_neigh(dataplane, burst, i, action, &has_flows);

		set_rewrite(lookup, i, neigh_rewrite(&neighs[neigh]));
	}
}

void lookup_rewrites(const struct dataplane *dataplane, struct burst *burst, uint32_t common_action,
		     struct lookup *lookup)
{
	memset(lookup->keys, NO_REWRITE, sizeof(lookup->keys));
	if (ACTION_KIND(common_action) == ACTION_ECMP)
		spread(dataplane, burst, &dataplane->groups.ecmp_sets[ACTION_INDEX(common_action)],
		       lookup);
	else
		resolve_each(dataplane, burst, lookup);
}
