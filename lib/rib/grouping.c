#include "rib/grouping.h"

#include <string.h>

#include "rib/resolution.h"

static void sweep_sets(struct rib *rib)
{
	struct bitmap used = { 0 };

	for (uint32_t set = 1; set < rib->set_users.count; set++)
		if (rib->set_users.items[set] > 0)
			bitmap_add(&used, set);
	hop_sets_sweep(&rib->sets, &used);
	bitmap_free(&used);
}

uint32_t grouping_hold_set(struct rib *rib, const struct next_hop *hops, uint32_t count)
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

void grouping_release_set(struct rib *rib, uint32_t set)
{
	if (set != 0)
		rib->set_users.items[set]--;
}

uint32_t grouping_create(struct rib *rib, enum rib_kind kind)
{
	const uint32_t id = pool_take(&rib->groups);

	*rib_group_at(rib, id) = (struct rib_group){ .kind = kind, .given_kind = (uint8_t)kind };
	rib->forwarder.set_group(rib->forwarder.context, id, kind, 0);
	return id;
}

static void announce(struct rib *rib, uint32_t id, const struct rib_group *group)
{
	vec_each(listener, &rib->listeners)
		if (listener->on_group != NULL)
			listener->on_group(listener->context, id, group);
}

void grouping_set_hops(struct rib *rib, uint32_t id, enum rib_kind kind,
		       const struct next_hop *hops, uint32_t count)
{
	struct rib_group *group = rib_group_at(rib, id);
	const uint32_t old = group->set, set = grouping_hold_set(rib, hops, count);

	if (set != old || kind != group->kind) {
		group->set = set;
		group->kind = kind;
		rib->forwarder.set_group(rib->forwarder.context, id, kind, set);
		resolution_note_group(rib, group);
		announce(rib, id, group);
	}
	grouping_release_set(rib, old);
}

void grouping_destroy(struct rib *rib, uint32_t id)
{
	rib->forwarder.release_group(rib->forwarder.context, id);
	grouping_release_set(rib, rib_group_at(rib, id)->set);
	pool_give(&rib->groups, id);
	announce(rib, id, NULL);
}

void rib_set_group(struct rib *rib, enum rib_source source, uint32_t number,
		   const struct next_hop *hops, uint32_t count)
{
	vec_cover(&rib->sources[source].groups, number);

	uint32_t *id = &rib->sources[source].groups.items[number];

	if (*id == 0)
		*id = grouping_create(rib, RIB_NEXT_HOPS);
	grouping_set_hops(rib, *id, RIB_NEXT_HOPS, hops, count);
}

void rib_release_group(struct rib *rib, enum rib_source source, uint32_t number)
{
	uint32_t *id = &rib->sources[source].groups.items[number];

	grouping_destroy(rib, *id);
	*id = 0;
}
