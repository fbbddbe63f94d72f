#include "rib/rib.h"

#include "base/log.h"
#include "dataplane/ports.h"
#include "ip/arp.h"
#include "rib/grouping.h"

#define ADMISSIONS_PER_SLICE 1024

static const char *limit_reached(const struct rib *rib, uint32_t handle)
{
	return rib->installed_count >= rib->learned_limit || handle >= MAX_GROUPS ? "routes"
										  : "split_blocks";
}

static void put_to_wait(struct rib *rib, struct prefix prefix, uint32_t handle)
{
	if (!rib_is_waiting(rib, prefix)) {
		ip_drop(rib->paths.stack, DROP_ROUTE_LIMIT);
		if (rate_limit_allow(&rib->complaints, rib->paths.stack->timers->now))
			log_line(LEVEL_ERROR,
				 "no room in the forwarding table for %s; raise limits.%s",
				 PREFIX_TEXT(prefix), limit_reached(rib, handle));
	}
	map_put(&rib->waiting, prefix_key(prefix), handle);
}

static void admit_soon(struct rib *rib)
{
	rib->left_to_try = rib->waiting.capacity;
	if (rib->waiting.count > 0)
		timer_hasten(rib->paths.stack->timers, &rib->admission, 0);
}

static void retry(struct timer *timer)
{
	struct rib *rib = OWNER_OF(timer, struct rib, retry);

	grouping_complete(rib);
	if (rib->paths.partial_count > 0)
		rib_retry_later(rib);
	admit_soon(rib);
}

static void uninstall(struct rib *rib, struct prefix prefix)
{
	if (prefix.length == 0)
		groups_set_default(&rib->dataplane->groups, GROUP_UNREACHABLE);
	else
		fib_remove(&rib->dataplane->fib, prefix);
}

/* Handle 0 removes the prefix. So does a failure, since the group that it had may soon be gone. */
static bool install(struct rib *rib, struct prefix prefix, uint32_t handle)
{
	const uint32_t group = grouping_redeem(rib, handle);

	if (group != 0 && prefix.length == 0) {
		groups_set_default(&rib->dataplane->groups, group);
		return true;
	}
	if (group != 0 && fib_set(&rib->dataplane->fib, prefix, group))
		return true;
	uninstall(rib, prefix);
	if (handle == 0)
		admit_soon(rib);
	else
		rib_retry_later(rib);
	return handle == 0;
}

static bool is_active(const struct rib *rib, const struct local_route *route)
{
	return route->kind == LOCAL_ADDRESS || route->kind == LOCAL_BLACKHOLE ||
	       dataplane_link_is_up(rib->dataplane, route->hop.interface);
}

struct local_route *rib_first_local(const struct rib *rib, struct prefix prefix)
{
	uint32_t index = map_get(&rib->first_local, prefix_key(prefix));

	return index == 0 ? NULL : &rib->locals.items[index];
}

const struct local_route *rib_local_winner(const struct rib *rib, struct prefix prefix)
{
	const struct local_route *best = NULL;

	each_local(route, rib,
		   prefix) if (is_active(rib, route) && (best == NULL || route->kind <= best->kind))
		best = route;
	return best;
}

static bool reinstall_local(struct rib *rib, struct prefix prefix)
{
	const struct local_route *winner = rib_local_winner(rib, prefix);
	struct local_route *first = rib_first_local(rib, prefix);
	bool is_counted = winner != NULL ? rib_is_listed(rib, winner) : first->learned != 0;

	rib->local_count += is_counted - first->is_counted;
	first->is_counted = is_counted;
	uint32_t group = winner != NULL ? winner->group : first->learned;
	bool is_in = install(rib, prefix, group);

	if (is_in)
		map_remove(&rib->waiting, prefix_key(prefix));
	else
		put_to_wait(rib, prefix, group);
	return is_in;
}

/* Learned routes are kept nowhere here, so the table is asked for one that is to be overridden. */
static uint32_t take_over_learned(struct rib *rib, struct prefix prefix)
{
	uint32_t group = map_get(&rib->waiting, prefix_key(prefix));

	if (group != 0)
		return group;
	if (prefix.length > 0)
		group = fib_get(&rib->dataplane->fib, prefix);
	else if (rib->dataplane->groups.default_group != GROUP_UNREACHABLE)
		group = rib->dataplane->groups.default_group;
	rib->installed_count -= group != 0;
	return group;
}

bool rib_add_local(struct rib *rib, struct prefix prefix, enum local_kind kind, struct next_hop hop)
{
	const struct local_route *first = rib_first_local(rib, prefix);
	struct local_route route = {
		.prefix = prefix,
		.kind = kind,
		.hop = hop,
		.group = grouping_hold_local(rib, kind, hop),
		.next = map_get(&rib->first_local, prefix_key(prefix)),
	};

	route.learned = first != NULL ? first->learned : take_over_learned(rib, prefix);
	route.is_counted = first != NULL && first->is_counted;

	uint32_t index = rib->unused_locals.count > 0
				 ? rib->unused_locals.items[--rib->unused_locals.count]
				 : rib->locals.count;

	vec_cover(&rib->locals, index);
	rib->locals.items[index] = route;
	map_put(&rib->first_local, prefix_key(prefix), index);
	return reinstall_local(rib, prefix);
}

/* For the last local route of a prefix. */
static void hand_back(struct rib *rib, const struct local_route *last)
{
	map_remove(&rib->first_local, prefix_key(last->prefix));
	map_remove(&rib->waiting, prefix_key(last->prefix));
	rib->local_count -= last->is_counted;
	if (install(rib, last->prefix, last->learned))
		rib->installed_count += last->learned != 0;
	else
		put_to_wait(rib, last->prefix, last->learned);
}

static void remove_local(struct rib *rib, uint32_t index)
{
	const struct local_route route = rib->locals.items[index];
	struct local_route *locals = rib->locals.items, *first = rib_first_local(rib, route.prefix);

	if (first != &locals[index]) {
		while (first->next != index)
			first = &locals[first->next];
		first->next = route.next;
	} else if (route.next != 0) {
		locals[route.next].learned = route.learned;
		locals[route.next].is_counted = route.is_counted;
		map_put(&rib->first_local, prefix_key(route.prefix), route.next);
	}
	if (first == &locals[index] && route.next == 0)
		hand_back(rib, &route);
	else
		reinstall_local(rib, route.prefix);
	grouping_release_local(rib, &route);
	locals[index] = (struct local_route){ .kind = LOCAL_UNUSED };
	vec_push(&rib->unused_locals, index);
}

void rib_remove_local(struct rib *rib, struct prefix prefix, enum local_kind kind,
		      uint32_t interface)
{
	each_local(route, rib, prefix)
	{
		if (route->kind == kind && route->hop.interface == interface) {
			remove_local(rib, (uint32_t)(route - rib->locals.items));
			return;
		}
	}
}

void rib_remove_interface(struct rib *rib, uint32_t interface)
{
	for (uint32_t index = 1; index < rib->locals.count; index++)
		if (rib->locals.items[index].kind < LOCAL_STATIC &&
		    rib->locals.items[index].hop.interface == interface)
			remove_local(rib, index);
}

static struct local_route *find_static(const struct rib *rib, struct prefix prefix)
{
	each_local(route, rib, prefix) if (local_is_static(route)) return &rib->locals
		.items[route - rib->locals.items];
	return NULL;
}

void rib_set_static(struct rib *rib, struct prefix prefix, const struct next_hop *hop,
		    uint32_t stamp)
{
	const enum local_kind kind = hop != NULL ? LOCAL_STATIC : LOCAL_BLACKHOLE;
	const struct next_hop next = hop != NULL ? *hop : (struct next_hop){ 0 };
	const struct local_route *route = find_static(rib, prefix);
	const uint32_t old = route != NULL ? (uint32_t)(route - rib->locals.items) : 0;

	if (route != NULL && route->kind == kind && memcmp(&route->hop, &next, sizeof(next)) == 0) {
		reinstall_local(rib, prefix);
	} else {
		rib_add_local(rib, prefix, kind, next);
		if (old != 0)
			remove_local(rib, old);
	}
	find_static(rib, prefix)->stamp = stamp;
}

bool rib_add_interface(struct rib *rib, uint32_t index)
{
	const struct dataplane_interface *interface = &rib->dataplane->interfaces[index];
	struct prefix subnet = prefix_of(interface->address.address, interface->address.length);
	struct next_hop hop = { .interface = index };

	if (!rib_add_local(rib, prefix_of(interface->address.address, 32), LOCAL_ADDRESS, hop))
		return false;
	if (interface->port == NO_PORT || subnet.length == 32)
		return true;
	if (interface->broadcast != 0 &&
	    !(rib_add_local(rib, prefix_of(subnet.address, 32), LOCAL_BROADCAST, hop) &&
	      rib_add_local(rib, prefix_of(interface->broadcast, 32), LOCAL_BROADCAST, hop)))
		return false;
	return rib_add_local(rib, subnet, LOCAL_CONNECTED, hop);
}

void rib_set_link(struct rib *rib, uint32_t interface, bool is_up)
{
	port_set_link(rib->dataplane, interface, is_up);
	paths_note_link(&rib->paths, interface);
	arp_note_link(rib->paths.stack, interface, is_up);
	for (uint32_t index = 1; index < rib->locals.count; index++)
		if (rib->locals.items[index].kind < LOCAL_STATIC &&
		    rib->locals.items[index].hop.interface == interface)
			reinstall_local(rib, rib->locals.items[index].prefix);
}

static bool try_to_add(struct rib *rib, struct prefix prefix, uint32_t group)
{
	if (rib->installed_count >= rib->learned_limit || !install(rib, prefix, group))
		return false;
	rib->installed_count++;
	return true;
}

static bool try_again(struct rib *rib, struct map_entry entry)
{
	struct prefix prefix = { entry.key.a, entry.key.b };

	if (rib_first_local(rib, prefix) != NULL)
		return reinstall_local(rib, prefix);
	if (!try_to_add(rib, prefix, entry.value))
		return false;
	map_remove(&rib->waiting, entry.key);
	return true;
}

/* Some wait for a block and some for the limit, so one that fails says nothing of the next. */
static void admit_some(struct timer *timer)
{
	struct rib *rib = OWNER_OF(timer, struct rib, admission);
	const struct map *waiting = &rib->waiting;

	for (uint32_t budget = ADMISSIONS_PER_SLICE; waiting->count > 0 && rib->left_to_try > 0;
	     budget--) {
		struct map_entry entry = waiting->entries[rib->waiting_cursor %= waiting->capacity];

		if (budget == 0) {
			timer_start(rib->paths.stack->timers, timer, 1);
			return;
		}
		/* A removal may move another entry into this place. */
		if (entry.value == 0 || !try_again(rib, entry)) {
			rib->waiting_cursor++;
			rib->left_to_try--;
		}
	}
}

static void set_unshadowed(struct rib *rib, struct prefix prefix, uint32_t group, bool is_new)
{
	if (!is_new && !rib_is_waiting(rib, prefix)) {
		bool is_done = install(rib, prefix, group);

		rib->installed_count -= group == 0 || !is_done;
		if (!is_done)
			put_to_wait(rib, prefix, group);
	} else if (group == 0 || try_to_add(rib, prefix, group)) {
		map_remove(&rib->waiting, prefix_key(prefix));
	} else {
		put_to_wait(rib, prefix, group);
	}
}

void rib_set_route(struct rib *rib, struct prefix prefix, uint32_t number, bool is_new)
{
	struct local_route *local = rib_first_local(rib, prefix);
	uint32_t group = number == 0 ? 0 : grouping_learned(rib, number);
	if (local == NULL) {
		set_unshadowed(rib, prefix, group, is_new);
		return;
	}
	local->learned = group;
	reinstall_local(rib, prefix);
}

bool rib_is_listed(const struct rib *rib, const struct local_route *route)
{
	if (route->kind == LOCAL_ADDRESS)
		return rib->dataplane->interfaces[route->hop.interface].port == NO_PORT;
	return route->kind != LOCAL_BROADCAST;
}

bool rib_is_waiting(const struct rib *rib, struct prefix prefix)
{
	return map_get(&rib->waiting, prefix_key(prefix)) != 0;
}

uint32_t rib_route_count(const struct rib *rib)
{
	return rib->installed_count + rib->local_count;
}

void rib_init(struct rib *rib, struct ip_stack *stack, uint32_t learned_limit)
{
	*rib = (struct rib){ .dataplane = stack->dataplane, .learned_limit = learned_limit };
	rib->complaints = (struct rate_limit){ .per_second = 1, .burst = 1 };
	rib->admission.expire = admit_some;
	rib->retry.expire = retry;
	paths_init(&rib->paths, stack);
	rib->local_groups = POOL_OF(struct rib_group);
	vec_cover(&rib->locals, 0);
}

void rib_set_limit(struct rib *rib, uint32_t learned_limit)
{
	rib->learned_limit = learned_limit;
	admit_soon(rib);
}

void rib_free(struct rib *rib)
{
	timer_stop(rib->paths.stack->timers, &rib->admission);
	timer_stop(rib->paths.stack->timers, &rib->retry);
	paths_free(&rib->paths);
	vec_free(&rib->locals);
	vec_free(&rib->learned_groups);
	map_free(&rib->first_local);
	vec_free(&rib->unused_locals);
	pool_free(&rib->local_groups);
	map_free(&rib->local_group_by_hop);
	map_free(&rib->waiting);
}
