#include "rib/rib.h"

#include "rib/selection.h"
#include "rib/waiting.h"

uint32_t rib_find(const struct rib *rib, enum rib_source source, struct prefix prefix)
{
	each_route_index(index, &rib->routes, prefix)
		if (rib_at(rib, index)->source == source)
			return index;
	return 0;
}

const struct rib_route *rib_best(const struct rib *rib, struct prefix prefix)
{
	each_route_index(index, &rib->routes, prefix)
		if (rib_at(rib, index)->is_best)
			return rib_at(rib, index);
	return NULL;
}

bool rib_is_waiting(const struct rib *rib, struct prefix prefix)
{
	const struct rib_route *best = rib_best(rib, prefix);

	return best != NULL && best->is_waiting;
}

static const struct net_interface *interface_of(const struct rib *rib,
						const struct rib_route *route)
{
	return &rib->interfaces->at[rib_hops(rib, route)->hops[0].interface];
}

bool rib_is_usable(const struct rib *rib, const struct rib_route *route)
{
	if (!rib_is_configured(route))
		return true;

	const enum rib_kind kind = rib_group_of(rib, route)->kind;

	return kind == RIB_OWN_ADDRESS || kind == RIB_BLACKHOLE || interface_of(rib, route)->is_up;
}

bool rib_is_listed(const struct rib *rib, const struct rib_route *route)
{
	const enum rib_kind kind = rib_group_of(rib, route)->kind;

	return kind == RIB_OWN_ADDRESS ? interface_of(rib, route)->is_loopback
				       : kind != RIB_BROADCAST;
}

void rib_add_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number)
{
	selection_add(rib, source, prefix, rib->sources[source].groups.items[number]);
}

void rib_set_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number)
{
	const uint32_t index = rib_find(rib, source, prefix);

	if (number != 0 && index == 0)
		rib_add_route(rib, source, prefix, number);
	else if (number != 0)
		selection_change(rib, index, rib->sources[source].groups.items[number]);
	else if (index != 0)
		selection_remove(rib, index);
}

void rib_init(struct rib *rib, const struct rib_forwarder *forwarder,
	      const struct interface_table *interfaces, struct timers *timers, uint32_t limit)
{
	*rib = (struct rib){
		.forwarder = *forwarder,
		.interfaces = interfaces,
		.timers = timers,
		.groups = POOL_OF(struct rib_group),
		.limit = limit,
	};
	route_table_init(&rib->routes);
	hop_sets_init(&rib->sets);
	waiting_init(rib);
}

void rib_set_limit(struct rib *rib, uint32_t limit)
{
	rib->limit = limit;
	waiting_admit_soon(rib);
}

void rib_free(struct rib *rib)
{
	waiting_free(rib);
	route_table_free(&rib->routes);
	for (enum rib_source source = 0; source < RIB_SOURCES; source++) {
		bitmap_free(&rib->sources[source].routes);
		bitmap_free(&rib->sources[source].hashes);
		vec_free(&rib->sources[source].groups);
	}
	pool_free(&rib->groups);
	map_free(&rib->shared_groups);
	hop_sets_free(&rib->sets);
	vec_free(&rib->set_users);
}
