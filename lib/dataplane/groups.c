#include "dataplane/groups.h"

#include <rte_malloc.h>

#include "base/map.h"

bool groups_init(struct groups *groups, uint32_t capacity, struct rte_rcu_qsbr *rcu)
{
	*groups = (struct groups){
		.actions = rte_calloc("groups", capacity, sizeof(*groups->actions), 0),
		.ecmp_sets = rte_calloc("ecmp_sets", MAX_ECMP_SETS, sizeof(struct ecmp_set), 0),
		.group_ids = { .rcu = rcu, .next = FIRST_FREE_GROUP, .end = capacity },
		.ecmp_ids = { .rcu = rcu, .next = 1, .end = MAX_ECMP_SETS },
		.default_group = GROUP_UNREACHABLE,
	};
	if (groups->actions == NULL || groups->ecmp_sets == NULL)
		return false;
	group_set(groups, GROUP_LOCAL, ACTION_LOCAL);
	group_set(groups, GROUP_UNREACHABLE, ACTION_UNREACHABLE);
	group_set(groups, GROUP_BROADCAST, ACTION_BROADCAST);
	return true;
}

void groups_free(struct groups *groups)
{
	rte_free((void *)groups->actions);
	rte_free(groups->ecmp_sets);
	id_pool_free(&groups->group_ids);
	id_pool_free(&groups->ecmp_ids);
}

uint32_t group_create(struct groups *groups)
{
	uint32_t group = id_pool_take(&groups->group_ids);

	if (group != 0)
		group_set(groups, group, ACTION_UNREACHABLE);
	return group;
}

void group_set(struct groups *groups, uint32_t group, uint32_t action)
{
	atomic_store_explicit(&groups->actions[group], action, memory_order_release);
	if (group == groups->default_group)
		atomic_store_explicit(&groups->actions[GROUP_DEFAULT], action,
				      memory_order_release);
}

void group_retire(struct groups *groups, uint32_t group)
{
	id_pool_retire(&groups->group_ids, group);
}

void groups_set_default(struct groups *groups, uint32_t group)
{
	groups->default_group = group;
	group_set(groups, GROUP_DEFAULT, group_action(groups, group));
}

uint32_t ecmp_create(struct groups *groups, const uint32_t *neighs, uint32_t count)
{
	uint32_t index = id_pool_take(&groups->ecmp_ids);

	if (index != 0) {
		groups->ecmp_sets[index].count = count;
		memcpy(groups->ecmp_sets[index].neighs, neighs, count * sizeof(*neighs));
	}
	return index;
}

void ecmp_retire(struct groups *groups, uint32_t index)
{
	id_pool_retire(&groups->ecmp_ids, index);
}

void ecmp_spread(struct groups *groups, uint32_t index, const struct next_hop *members,
		 uint64_t usable)
{
	struct ecmp_set *ecmp = &groups->ecmp_sets[index];

	for (uint64_t bucket = 0; bucket < ECMP_BUCKETS; bucket++) {
		uint64_t highest = 0;
		uint8_t winner = 0;

		for (uint32_t i = 0; i < ecmp->count; i++) {
			uint64_t rank =
				hash_mix(bucket << 48 | (uint64_t)members[i].interface << 32 |
					 members[i].via);

			if ((usable >> i & 1) && rank >= highest) {
				highest = rank;
				winner = (uint8_t)i;
			}
		}
		atomic_store_explicit(&ecmp->buckets[bucket], winner, memory_order_relaxed);
	}
}
