#include "rib/selection.h"

#include "rib/resolution.h"
#include "rib/waiting.h"

#define ALL_SOURCES ((1U << RIB_SOURCES) - 1)
#define FILTER_BITS 65536
#define LIMIT_ADVICE "raise limits.routes"

/* How a prefix stood before a change. */
struct standing {
	uint32_t group; /* in the forwarder, or 0 */
	bool is_waiting, is_limited;
};

static void set_limited(struct rib *rib, struct rib_route *route, bool is_limited)
{
	const uint32_t change = (uint32_t)is_limited - route->is_limited;

	rib->installed_count += change;
	rib->kernel_installed_count += route->source == RIB_KERNEL ? change : 0;
	route->is_limited = is_limited;
}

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
		set_limited(rib, route, false);
		rib->configured_count -= route->is_counted_apart;
		route->is_best = route->is_counted_apart = false;
		return before;
	}
	return (struct standing){ 0 };
}

struct choice {
	uint32_t index;	  /* 0 if no route is usable */
	uint32_t sources; /* a bit for each that has a route, usable or not */
};

static bool has_configured(struct choice choice)
{
	return choice.sources & (1U << RIB_CONNECTED | 1U << RIB_STATIC);
}

/* Among equals the oldest wins, so that a new route moves no traffic. */
static struct choice choose(struct rib *rib, struct prefix prefix)
{
	struct choice choice = { 0 };

	each_route_index(index, &rib->routes, prefix) {
		struct rib_route *route = route_table_at(&rib->routes, index);

		choice.sources |= 1U << route->source;
		route->reach = rib_reach_of(rib, route);
		if (rib_is_usable(rib, route) &&
		    (choice.index == 0 ||
		     rib_rank(rib, route) <= rib_rank(rib, rib_at(rib, choice.index))))
			choice.index = index;
	}
	return choice;
}

static void announce(struct rib *rib, struct prefix prefix, uint32_t sources)
{
	resolution_note_prefix(rib, prefix);
	if ((rib->heard_sources & sources) == 0)
		return;
	vec_each(listener, &rib->listeners)
		if (listener->sources & sources)
			listener->on_prefix(listener->context, prefix);
}

/* A table of BGP's must not keep out the routes on which it rests, so one of its routes waits. */
static void evict_kernel_route(struct rib *rib)
{
	struct rib_route *route;

	do {
		rib->eviction_cursor = rib_next_of(rib, RIB_KERNEL, rib->eviction_cursor);
		route = route_table_at(&rib->routes, rib->eviction_cursor);
	} while (!route->is_limited);
	set_limited(rib, route, false);
	rib->forwarder.remove_route(rib->forwarder.context, rib_prefix(route));
	waiting_add(rib, rib->eviction_cursor);
	waiting_complain(rib, rib_prefix(route), LIMIT_ADVICE);
	announce(rib, rib_prefix(route), ALL_SOURCES);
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
	if (before.group == 0 && !is_configured && rib->installed_count >= rib->limit) {
		if (route->source == RIB_KERNEL || rib->kernel_installed_count == 0)
			return LIMIT_ADVICE;
		evict_kernel_route(rib);
	}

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
	set_limited(rib, route, !has_configured(choice) && advice == NULL);
	route->is_counted_apart = has_configured(choice) && rib_is_listed(rib, route);
	rib->configured_count += route->is_counted_apart;
	if (advice != NULL)
		waiting_add(rib, choice.index);
	if (advice != NULL && !has_waited)
		waiting_complain(rib, rib_prefix(route), advice);
}

/* Returns the sources that have a route. */
static uint32_t select_anew(struct rib *rib, struct prefix prefix, struct standing before)
{
	const struct choice choice = choose(rib, prefix);

	if (choice.index != 0) {
		const char *advice =
			install(rib, rib_at(rib, choice.index), has_configured(choice), before);

		mark_best(rib, choice, advice, before.is_waiting);
		if (before.is_limited && has_configured(choice))
			waiting_admit_soon(rib);
	} else if (before.group != 0) {
		rib->forwarder.remove_route(rib->forwarder.context, prefix);
		waiting_admit_soon(rib);
	}
	return choice.sources;
}

static uint32_t record(struct rib *rib, const struct rib_route *route, uint32_t hash)
{
	const uint32_t index = route_table_add(&rib->routes, route);

	bitmap_add(&rib->sources[route->source].routes, index);
	bitmap_add(&rib->sources[route->source].hashes, hash);
	rib->sources[route->source].count++;
	rib_group_at(rib, route->group)->users++;
	return index;
}

static bool may_have_rival(const struct rib *rib, enum rib_source own, uint32_t hash)
{
	for (enum rib_source source = 0; source < RIB_SOURCES; source++)
		if (source != own && bitmap_has(&rib->sources[source].hashes, hash))
			return true;
	return own != RIB_OSPF && own != RIB_RESTORED;
}

static void set_preference(struct rib_route *route, uint32_t preference)
{
	route->is_rejected = preference == RIB_REJECTED;
	route->preference = route->is_rejected ? UINT8_MAX : (uint8_t)preference;
}

/* Most routes have no rival. Those need no search, and no wait for memory in a large table. */
uint32_t selection_add(struct rib *rib, enum rib_source source, struct prefix prefix,
		       uint32_t group, uint32_t preference)
{
	struct rib_route route = { .address = prefix.address,
				   .length = (uint8_t)prefix.length,
				   .group = group,
				   .source = (uint8_t)source };
	const uint32_t hash = route_hash(prefix) % FILTER_BITS;

	set_preference(&route, preference);
	if (route.is_rejected || may_have_rival(rib, source, hash)) {
		const struct standing before = unselect(rib, prefix);
		const uint32_t index = record(rib, &route, hash);

		announce(rib, prefix, select_anew(rib, prefix, before));
		return index;
	}
	route_table_prefetch(&rib->routes, prefix);

	const char *advice = install(rib, &route, false, (struct standing){ 0 });
	const struct choice choice = { .index = record(rib, &route, hash) };

	mark_best(rib, choice, advice, false);
	announce(rib, prefix, 1U << source);
	return choice.index;
}

void selection_change(struct rib *rib, uint32_t index, uint32_t group, uint32_t preference)
{
	struct rib_route *route = route_table_at(&rib->routes, index);
	const struct prefix prefix = rib_prefix(route);
	const struct standing before = unselect(rib, prefix);

	rib_group_at(rib, route->group)->users--;
	rib_group_at(rib, group)->users++;
	route->group = group;
	set_preference(route, preference);
	announce(rib, prefix, select_anew(rib, prefix, before));
}

void selection_remove(struct rib *rib, uint32_t index)
{
	const struct rib_route route = *rib_at(rib, index);
	const struct prefix prefix = rib_prefix(&route);
	const struct standing before = unselect(rib, prefix);

	bitmap_remove(&rib->sources[route.source].routes, index);
	if (--rib->sources[route.source].count == 0)
		bitmap_free(&rib->sources[route.source].hashes);
	rib_group_at(rib, route.group)->users--;
	route_table_remove(&rib->routes, index);
	announce(rib, prefix, select_anew(rib, prefix, before) | 1U << route.source);
}

void selection_review(struct rib *rib, struct prefix prefix)
{
	announce(rib, prefix, select_anew(rib, prefix, unselect(rib, prefix)));
}
