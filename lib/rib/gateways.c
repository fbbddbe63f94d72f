#include "rib/gateways.h"

#include "rib/grouping.h"
#include "rib/resolution.h"
#include "rib/selection.h"

uint32_t rib_least_length(const struct rib_gateways *gateways, struct prefix prefix)
{
	for (uint32_t i = 0; i < gateways->count; i++)
		if (gateways->list[i].interface == ANY_INTERFACE &&
		    prefix_contains(prefix, gateways->list[i].via))
			return prefix.length + 1;
	return 0;
}

static void track(struct rib *rib, uint32_t id, bool is_tracked)
{
	const struct hop_set *set = hops_of(&rib->sets, rib_group_at(rib, id)->gateways);

	for (uint32_t i = 0; i < set->count; i++) {
		if (set->hops[i].interface != ANY_INTERFACE)
			continue;
		(is_tracked ? address_index_add : address_index_remove)(&rib->gateways.addresses,
									set->hops[i].via, id);
		(is_tracked ? bitmap_add : bitmap_remove)(&rib->gateways.recursive, id);
	}
	(is_tracked ? bitmap_add : bitmap_remove)(&rib->gateways.groups, id);
}

void rib_change_gateways(struct rib *rib, uint32_t id, const struct rib_gateways *gateways)
{
	struct rib_group *group = rib_group_at(rib, id);
	const uint32_t old = group->gateways;

	track(rib, id, false);
	group->gateways = grouping_hold_set(rib, gateways->list, gateways->count);
	group->given_kind = (uint8_t)gateways->kind;
	grouping_release_set(rib, old);
	track(rib, id, true);
	resolution_resolve(rib, id);
}

uint32_t rib_add_gateways(struct rib *rib, struct rib_group_params params,
			  const struct rib_gateways *gateways)
{
	const uint32_t id = grouping_create(rib, RIB_NEXT_HOPS);
	struct rib_group *group = rib_group_at(rib, id);

	group->source = (uint8_t)params.source;
	group->number = params.number;
	group->metric = params.metric;
	group->least_length = (uint8_t)params.least_length;
	rib_change_gateways(rib, id, gateways);
	return id;
}

void rib_remove_gateways(struct rib *rib, uint32_t id)
{
	track(rib, id, false);
	bitmap_remove(&rib->gateways.stale, id);
	grouping_release_set(rib, rib_group_at(rib, id)->gateways);
	grouping_destroy(rib, id);
}

uint32_t rib_add_candidate(struct rib *rib, struct prefix prefix, uint32_t group,
			   uint32_t preference)
{
	return selection_add(rib, rib_group_at(rib, group)->source, prefix, group, preference);
}

void rib_change_candidate(struct rib *rib, uint32_t index, uint32_t group, uint32_t preference)
{
	selection_change(rib, index, group, preference);
}

void rib_remove_candidate(struct rib *rib, uint32_t index)
{
	selection_remove(rib, index);
}

void rib_settle(struct rib *rib)
{
	while (!rib_is_settled(rib))
		resolution_go_on(rib);
}
