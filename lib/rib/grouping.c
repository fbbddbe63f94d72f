#include "rib/grouping.h"

#include <string.h>

static void sweep_sets(struct rib *rib)
{
	struct bitmap used = { 0 };

	for (uint32_t set = 1; set < rib->set_users.count; set++)
		if (rib->set_users.items[set] > 0)
			bitmap_add(&used, set);
	hop_sets_sweep(&rib->sets, &used);
	bitmap_free(&used);
}

static uint32_t hold_set(struct rib *rib, const struct next_hop *hops, uint32_t count)
{
	struct next_hop copy[MAX_NEXT_HOPS];

	if (count == 0)
		return 0;
	memcpy(copy, hops, count * sizeof(*hops));
	if (hop_sets_need_sweep(&rib->sets))
		sweep_sets(rib);

	const uint32_t set = hops_intern(&rib->sets, copy, count);

	vec_cover(&rib->set_users, set);
	rib->set_users.items[set]++;
	return set;
}

static void release_set(struct rib *rib, uint32_t set)
{
	if (set != 0)
		rib->set_users.items[set]--;
}

static uint32_t create(struct rib *rib, enum rib_kind kind)
{
	const uint32_t id = pool_take(&rib->groups);

	*(struct rib_group *)pool_at(&rib->groups, id) = (struct rib_group){ .kind = kind };
	return id;
}

static void set_hops(struct rib *rib, uint32_t id, const struct next_hop *hops, uint32_t count)
{
	struct rib_group *group = pool_at(&rib->groups, id);
	const uint32_t old = group->set;

	group->set = hold_set(rib, hops, count);
	rib->forwarder.set_group(rib->forwarder.context, id, group->kind, group->set);
	release_set(rib, old);
}

static void destroy(struct rib *rib, uint32_t id)
{
	rib->forwarder.release_group(rib->forwarder.context, id);
	release_set(rib, ((struct rib_group *)pool_at(&rib->groups, id))->set);
	pool_give(&rib->groups, id);
}

static struct map_key shared_key(enum rib_kind kind, const struct next_hop *hop)
{
	return hop != NULL ? (struct map_key){ hop->interface, hop->via, kind }
			   : (struct map_key){ .c = kind };
}

uint32_t grouping_hold(struct rib *rib, enum rib_kind kind, const struct next_hop *hop)
{
	uint32_t id = map_get(&rib->shared_groups, shared_key(kind, hop));

	if (id == 0) {
		id = create(rib, kind);
		map_put(&rib->shared_groups, shared_key(kind, hop), id);
		set_hops(rib, id, hop, hop != NULL);
	}
	((struct rib_group *)pool_at(&rib->groups, id))->users++;
	return id;
}

void grouping_release(struct rib *rib, uint32_t id)
{
	struct rib_group *group = pool_at(&rib->groups, id);

	if (--group->users > 0)
		return;
	map_remove(&rib->shared_groups,
		   shared_key(group->kind, hops_of(&rib->sets, group->set)->hops));
	destroy(rib, id);
}

void rib_set_group(struct rib *rib, enum rib_source source, uint32_t number,
		   const struct next_hop *hops, uint32_t count)
{
	vec_cover(&rib->sources[source].groups, number);

	uint32_t *id = &rib->sources[source].groups.items[number];

	if (*id == 0)
		*id = create(rib, RIB_NEXT_HOPS);
	set_hops(rib, *id, hops, count);
}

void rib_release_group(struct rib *rib, enum rib_source source, uint32_t number)
{
	uint32_t *id = &rib->sources[source].groups.items[number];

	destroy(rib, *id);
	*id = 0;
}
