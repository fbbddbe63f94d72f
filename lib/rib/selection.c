#include "rib/selection.h"

#include "rib/waiting.h"

#define FILTER_BITS 65536

/* The lowest wins. A restored route stands in for OSPF's, until that is back. */
static const uint8_t preferences[RIB_SOURCES] = {
	[RIB_CONNECTED] = 0,
	[RIB_STATIC] = 1,
	[RIB_OSPF] = 110,
	[RIB_RESTORED] = 111,
};

/* How a prefix stood before a change. */
struct standing {
	uint32_t group; /* in the forwarder, or 0 */
	bool is_waiting, is_limited;
};

/* Takes the choice back, though the forwarder keeps the route for now. */
static struct standing unselect(struct rib *rib, struct prefix prefix)
{
	each_route_index(index, &rib->routes, prefix) {
		struct rib_route *route = route_table_at(&rib->routes, index);
		const struct standing before = { route->is_waiting ? 0 : route->group,
						 route->is_waiting, route->is_limited };

		if (!route->is_best)
			continue;
		if (route->is_waiting)
			waiting_remove(rib, index);
		rib->installed_count -= route->is_limited;
		rib->configured_count -= route->is_counted_apart;
		route->is_best = route->is_limited = route->is_counted_apart = false;
		return before;
	}
	return (struct standing){ 0 };
}

static uint32_t rank_of(const struct rib *rib, const struct rib_route *route)
{
	return route->preference * RIB_KINDS + rib_group_of(rib, route)->kind;
}

struct choice {
	uint32_t index;	    /* 0 if no route is usable */
	bool is_configured; /* the prefix has such a route, usable or not */
};

/* Among equals the oldest wins, so that a new route moves no traffic. */
static struct choice choose(const struct rib *rib, struct prefix prefix)
{
	struct choice choice = { 0 };

	each_route_index(index, &rib->routes, prefix) {
		const struct rib_route *route = rib_at(rib, index);

		choice.is_configured |= rib_is_configured(route);
		if (rib_is_usable(rib, route) &&
		    (choice.index == 0 ||
		     rank_of(rib, route) <= rank_of(rib, rib_at(rib, choice.index))))
			choice.index = index;
	}
	return choice;
}

/* The prefix is taken out, since the group that it had may soon be gone. */
static void take_refusal(struct rib *rib, struct prefix prefix)
{
	rib->forwarder.remove_route(rib->forwarder.context, prefix);
	waiting_retry_later(rib);
}

/* Returns NULL, or advice if the route must wait. */
static const char *install(struct rib *rib, const struct rib_route *route, bool is_configured,
			   struct standing before)
{
	if (route->group == before.group)
		return NULL;
	if (before.group == 0 && !is_configured && rib->installed_count >= rib->limit)
		return "raise limits.routes";

	const char *advice =
		rib->forwarder.set_route(rib->forwarder.context, rib_prefix(route), route->group);

	if (advice != NULL)
		take_refusal(rib, rib_prefix(route));
	return advice;
}

static void mark_best(struct rib *rib, struct choice choice, const char *advice, bool has_waited)
{
	struct rib_route *route = route_table_at(&rib->routes, choice.index);

	route->is_best = true;
	route->is_limited = !choice.is_configured && advice == NULL;
	route->is_counted_apart = choice.is_configured && rib_is_listed(rib, route);
	rib->installed_count += route->is_limited;
	rib->configured_count += route->is_counted_apart;
	if (advice != NULL)
		waiting_add(rib, choice.index);
	if (advice != NULL && !has_waited)
		waiting_complain(rib, rib_prefix(route), advice);
}

static void select_anew(struct rib *rib, struct prefix prefix, struct standing before)
{
	const struct choice choice = choose(rib, prefix);

	if (choice.index != 0) {
		const char *advice =
			install(rib, rib_at(rib, choice.index), choice.is_configured, before);

		mark_best(rib, choice, advice, before.is_waiting);
		if (before.is_limited && choice.is_configured)
			waiting_admit_soon(rib);
	} else if (before.group != 0) {
		rib->forwarder.remove_route(rib->forwarder.context, prefix);
		waiting_admit_soon(rib);
	}
}

static uint32_t record(struct rib *rib, const struct rib_route *route, uint32_t hash)
{
	const uint32_t index = route_table_add(&rib->routes, *route);

	bitmap_add(&rib->sources[route->source].routes, index);
	bitmap_add(&rib->sources[route->source].hashes, hash);
	rib->sources[route->source].count++;
	return index;
}

static bool may_have_rival(const struct rib *rib, const struct rib_route *route, uint32_t hash)
{
	for (enum rib_source source = 0; source < RIB_SOURCES; source++)
		if (source != route->source && bitmap_has(&rib->sources[source].hashes, hash))
			return true;
	return rib_is_configured(route);
}

/* Most routes have no rival. Those need no search, and no wait for memory in a large table. */
uint32_t selection_add(struct rib *rib, enum rib_source source, struct prefix prefix,
		       uint32_t group)
{
	const struct rib_route route = { .address = prefix.address,
					 .length = (uint8_t)prefix.length,
					 .group = group,
					 .source = (uint8_t)source,
					 .preference = preferences[source] };
	const uint32_t hash = route_hash(prefix) % FILTER_BITS;

	if (may_have_rival(rib, &route, hash)) {
		const struct standing before = unselect(rib, prefix);
		const uint32_t index = record(rib, &route, hash);

		select_anew(rib, prefix, before);
		return index;
	}
	route_table_prefetch(&rib->routes, prefix);

	const char *advice = install(rib, &route, false, (struct standing){ 0 });
	const struct choice choice = { .index = record(rib, &route, hash) };

	mark_best(rib, choice, advice, false);
	return choice.index;
}

void selection_change(struct rib *rib, uint32_t index, uint32_t group)
{
	struct rib_route *route = route_table_at(&rib->routes, index);
	const struct standing before = unselect(rib, rib_prefix(route));

	route->group = group;
	select_anew(rib, rib_prefix(route), before);
}

void selection_remove(struct rib *rib, uint32_t index)
{
	const struct rib_route route = *rib_at(rib, index);
	const struct standing before = unselect(rib, rib_prefix(&route));

	bitmap_remove(&rib->sources[route.source].routes, index);
	if (--rib->sources[route.source].count == 0)
		bitmap_free(&rib->sources[route.source].hashes);
	route_table_remove(&rib->routes, index);
	select_anew(rib, rib_prefix(&route), before);
}

void selection_review(struct rib *rib, struct prefix prefix)
{
	select_anew(rib, prefix, unselect(rib, prefix));
}

void rib_refuse(struct rib *rib, struct prefix prefix, uint32_t group, const char *advice)
{
	const struct choice choice = choose(rib, prefix);
	const struct rib_route *best = rib_best(rib, prefix);

	if (best == NULL || best->is_waiting || best->group != group)
		return;

	/* Its link may have fallen, and then another route is due. */
	const bool is_still_best = choice.index != 0 && rib_at(rib, choice.index) == best;

	unselect(rib, prefix);
	take_refusal(rib, prefix);
	if (is_still_best)
		mark_best(rib, choice, advice, false);
	else
		select_anew(rib, prefix, (struct standing){ 0 });
}
