#include "rib/grouping.h"

/* Beside an index into the RIB's learned or local groups. */
#define LEARNED_PROMISE (1U << 31)
#define LOCAL_PROMISE (1U << 30)

static void publish(struct rib *rib, struct rib_group *wanted)
{
	struct groups *groups = &rib->dataplane->groups;

	if (wanted->group == 0)
		wanted->group = group_create(groups);
	if (wanted->group != 0)
		group_set(groups, wanted->group, paths_action(&rib->paths, wanted->set));
}

static void set_hops(struct rib *rib, struct rib_group *wanted, const struct next_hop *hops,
		     uint32_t count)
{
	const uint32_t old = wanted->set;

	wanted->set = paths_hold(&rib->paths, hops, count);
	publish(rib, wanted);
	paths_release(&rib->paths, old);
	if (rib->paths.partial_count > 0)
		rib_retry_later(rib);
}

static void retire(struct rib *rib, struct rib_group *wanted)
{
	if (wanted->group != 0)
		group_retire(&rib->dataplane->groups, wanted->group);
	paths_release(&rib->paths, wanted->set);
	*wanted = (struct rib_group){ 0 };
}

static struct map_key hop_key(struct next_hop hop)
{
	return (struct map_key){ .a = hop.interface, .b = hop.via };
}

uint32_t grouping_hold_local(struct rib *rib, enum local_kind kind, struct next_hop hop)
{
	static const uint32_t fixed_groups[LOCAL_KINDS] = {
		[LOCAL_ADDRESS] = GROUP_LOCAL,
		[LOCAL_BROADCAST] = GROUP_BROADCAST,
		[LOCAL_BLACKHOLE] = GROUP_BLACKHOLE,
	};
	uint32_t index = map_get(&rib->local_group_by_hop, hop_key(hop));

	if (fixed_groups[kind] != 0)
		return fixed_groups[kind];
	if (index == 0) {
		index = pool_take(&rib->local_groups);
		map_put(&rib->local_group_by_hop, hop_key(hop), index);
		set_hops(rib, pool_at(&rib->local_groups, index), &hop, 1);
	}

	struct rib_group *shared = pool_at(&rib->local_groups, index);

	shared->users++;
	return shared->group != 0 ? shared->group : LOCAL_PROMISE | index;
}

void grouping_release_local(struct rib *rib, const struct local_route *route)
{
	if (route->group < FIRST_FREE_GROUP)
		return;

	uint32_t index = map_get(&rib->local_group_by_hop, hop_key(route->hop));
	struct rib_group *shared = pool_at(&rib->local_groups, index);

	if (--shared->users > 0)
		return;
	retire(rib, shared);
	map_remove(&rib->local_group_by_hop, hop_key(route->hop));
	pool_give(&rib->local_groups, index);
}

void rib_set_group(struct rib *rib, uint32_t number, const struct next_hop *hops, uint32_t count)
{
	vec_cover(&rib->learned_groups, number);
	set_hops(rib, &rib->learned_groups.items[number], hops, count);
}

void rib_release_group(struct rib *rib, uint32_t number)
{
	retire(rib, &rib->learned_groups.items[number]);
}

uint32_t grouping_learned(const struct rib *rib, uint32_t number)
{
	const uint32_t group = rib->learned_groups.items[number].group;

	return group != 0 ? group : LEARNED_PROMISE | number;
}

uint32_t grouping_redeem(struct rib *rib, uint32_t handle)
{
	if (handle < MAX_GROUPS)
		return handle;

	struct rib_group *wanted = handle & LEARNED_PROMISE
					   ? &rib->learned_groups.items[handle & ~LEARNED_PROMISE]
					   : pool_at(&rib->local_groups, handle & ~LOCAL_PROMISE);

	publish(rib, wanted);
	return wanted->group;
}

void grouping_complete(struct rib *rib)
{
	if (!paths_complete(&rib->paths))
		return;
	vec_each(learned, &rib->learned_groups)
		if (learned->set != 0)
			publish(rib, learned);
	for (uint32_t index = 1; index < rib->local_groups.end; index++)
		if (((struct rib_group *)pool_at(&rib->local_groups, index))->set != 0)
			publish(rib, pool_at(&rib->local_groups, index));
}
