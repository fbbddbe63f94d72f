#include "rib/rib.h"

#include "rib/resolution.h"
#include "rib/selection.h"
#include "rib/waiting.h"

/* A restored route was in use, whatever its preference, and stays so until OSPF takes it out. */
const uint8_t rib_preferences[RIB_SOURCES] = {
	[RIB_CONNECTED] = 0, [RIB_STATIC] = 1,	 [RIB_OSPF] = 110,
	[RIB_RESTORED] = 2,  [RIB_KERNEL] = 200,
};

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

const struct rib_route *rib_preferred(const struct rib *rib, struct prefix prefix)
{
	const struct rib_route *preferred = rib_best(rib, prefix);

	each_route_index(index, &rib->routes, prefix) {
		const struct rib_route *route = rib_at(rib, index);

		if (rib_is_foreign(rib, route) &&
		    (preferred == NULL || rib_rank(rib, route) < rib_rank(rib, preferred)))
			preferred = route;
	}
	return preferred;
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

enum rib_reach rib_reach_of(const struct rib *rib, const struct rib_route *route)
{
	const struct rib_group *group = rib_group_of(rib, route);

	if (route->source != RIB_CONNECTED)
		return group->reach;
	return group->kind == RIB_OWN_ADDRESS || interface_of(rib, route)->is_up ? REACH_RESOLVED
										 : REACH_LINK_DOWN;
}

bool rib_is_listed(const struct rib *rib, const struct rib_route *route)
{
	const enum rib_kind kind = rib_group_of(rib, route)->kind;

	return kind == RIB_OWN_ADDRESS ? interface_of(rib, route)->is_loopback
				       : kind != RIB_BROADCAST;
}

void rib_add_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number,
		   uint32_t preference)
{
	selection_add(rib, source, prefix, rib->sources[source].groups.items[number], preference);
}

void rib_set_route_with(struct rib *rib, enum rib_source source, struct prefix prefix,
			uint32_t number, uint32_t preference)
{
	const uint32_t index = rib_find(rib, source, prefix);

	if (number != 0 && index == 0)
		rib_add_route(rib, source, prefix, number, preference);
	else if (number != 0)
		selection_change(rib, index, rib->sources[source].groups.items[number], preference);
	else if (index != 0)
		selection_remove(rib, index);
}

void rib_set_route(struct rib *rib, enum rib_source source, struct prefix prefix, uint32_t number)
{
	rib_set_route_with(rib, source, prefix, number, rib_preferences[source]);
}

void rib_listen(struct rib *rib, struct rib_listener listener)
{
	uint32_t place = 0;

	while (place < rib->listeners.count &&
	       rib->listeners.items[place].context != listener.context)
		place++;
	vec_cover(&rib->listeners, place);
	rib->listeners.items[place] = listener;
	rib->heard_sources = 0;
	vec_each(each, &rib->listeners)
		rib->heard_sources |= each->sources;
}

static void ignore_group(void *context, uint32_t group, enum rib_kind kind, uint32_t set)
{
	(void)context, (void)group, (void)kind, (void)set;
}

static void ignore_release(void *context, uint32_t group)
{
	(void)context, (void)group;
}

static const char *accept_route(void *context, struct prefix prefix, uint32_t group)
{
	(void)context, (void)prefix, (void)group;
	return NULL;
}

static void ignore_removal(void *context, struct prefix prefix)
{
	(void)context, (void)prefix;
}

void rib_init(struct rib *rib, const struct rib_forwarder *forwarder,
	      const struct interface_table *interfaces, struct timers *timers, uint32_t limit)
{
	static const struct rib_forwarder none = { .set_group = ignore_group,
						   .release_group = ignore_release,
						   .set_route = accept_route,
						   .remove_route = ignore_removal };

	*rib = (struct rib){
		.forwarder = forwarder != NULL ? *forwarder : none,
		.interfaces = interfaces,
		.timers = timers,
		.groups = POOL_OF(struct rib_group),
		.limit = limit,
	};
	route_table_init(&rib->routes);
	hop_sets_init(&rib->sets);
	waiting_init(rib);
	resolution_init(rib);
}

void rib_set_limit(struct rib *rib, uint32_t limit)
{
	rib->limit = limit;
	waiting_admit_soon(rib);
}

void rib_free(struct rib *rib)
{
	waiting_free(rib);
	resolution_free(rib);
	vec_free(&rib->listeners);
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
