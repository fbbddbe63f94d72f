#include "tables/paths.h"

#include "base/log.h"
#include "dataplane/dataplane.h"
#include "ip/arp.h"

#define COMPLETIONS_PER_TRY 256

static void spread(struct paths *paths, uint32_t index)
{
	struct dataplane *dataplane = paths->stack->dataplane;
	const struct ecmp_set *ecmp = &dataplane->groups.ecmp_sets[index];
	struct next_hop members[MAX_NEXT_HOPS];
	uint64_t usable = 0;

	for (uint32_t i = 0; i < ecmp->count; i++) {
		const struct neigh *neigh = &dataplane->neighs.table[ecmp->neighs[i]];

		members[i] = (struct next_hop){ neigh->interface, neigh->address };
		usable |= (uint64_t)dataplane_link_is_up(dataplane, neigh->interface) << i;
	}
	ecmp_spread(&dataplane->groups, index, members, usable);
}

/*
 * Where equal paths leave by both kinds of interface, each forwarder uses only its own, or packets
 * would bounce between the two. Returns how many are ours.
 */
static uint32_t find_own_hops(const struct paths *paths, const struct hop_set *set,
			      struct next_hop own[MAX_NEXT_HOPS])
{
	uint32_t count = 0;

	for (uint32_t i = 0; i < set->count; i++)
		if (!paths->stack->dataplane->interfaces[set->hops[i].interface].is_kernel)
			own[count++] = set->hops[i];
	return count;
}

static uint32_t direct_action(const struct paths *paths, interface_index_t interface)
{
	if (paths->stack->dataplane->interfaces[interface].port == NO_PORT)
		return ACTION_UNREACHABLE;
	return ACTION(ACTION_CONNECTED, interface);
}

/* Returns 0 if there is no room. */
static uint32_t create_action(struct paths *paths, const struct hop_set *set)
{
	struct next_hop hops[MAX_NEXT_HOPS];
	const uint32_t count = find_own_hops(paths, set, hops);
	uint32_t neighs[MAX_NEXT_HOPS] = { 0 }, held = 0, ecmp = 0;

	if (count == 0)
		return ACTION(ACTION_KERNEL, set->hops[0].interface);
	for (uint32_t i = 0; i < count; i++)
		if (hops[i].via == 0)
			return direct_action(paths, hops[i].interface);
	while (held < count && (neighs[held] = arp_hold(paths->stack, hops[held])) != 0)
		held++;
	if (held == count && held == 1)
		return ACTION(ACTION_NEIGH, neighs[0]);
	if (held == count)
		ecmp = ecmp_create(&paths->stack->dataplane->groups, neighs, held);
	if (ecmp != 0) {
		spread(paths, ecmp);
		return ACTION(ACTION_ECMP, ecmp);
	}
	while (held > 0)
		arp_release(paths->stack, neighs[--held]);
	return 0;
}

static void begin_path(struct paths *paths, struct path *path, const struct hop_set *set)
{
	path->action = create_action(paths, set);
	path->is_partial = path->action == 0;
	if (!path->is_partial)
		return;

	struct next_hop hops[MAX_NEXT_HOPS];
	const uint32_t neigh =
		find_own_hops(paths, set, hops) > 0 ? arp_hold(paths->stack, hops[0]) : 0;

	path->action = neigh != 0 ? ACTION(ACTION_NEIGH, neigh) : ACTION_UNREACHABLE;
	ip_drop(paths->stack, DROP_NEXT_HOP_LIMIT);
	if (paths->partial_count++ == 0)
		log_line(LEVEL_ERROR,
			 "no room for more next hops; a route uses %s of its %u for now",
			 neigh != 0 ? "one" : "none", set->count);
}

static void destroy_action(struct paths *paths, uint32_t action)
{
	struct groups *groups = &paths->stack->dataplane->groups;

	if (ACTION_KIND(action) == ACTION_NEIGH)
		arp_release(paths->stack, ACTION_INDEX(action));
	if (ACTION_KIND(action) != ACTION_ECMP)
		return;

	const struct ecmp_set *ecmp = &groups->ecmp_sets[ACTION_INDEX(action)];

	for (uint32_t i = 0; i < ecmp->count; i++)
		arp_release(paths->stack, ecmp->neighs[i]);
	ecmp_retire(groups, ACTION_INDEX(action));
}

void paths_hold(struct paths *paths, uint32_t set)
{
	vec_cover(&paths->by_set, set);
	if (set != 0 && paths->by_set.items[set].users++ == 0)
		begin_path(paths, &paths->by_set.items[set], hops_of(paths->sets, set));
}

uint32_t paths_action(const struct paths *paths, uint32_t set)
{
	return set == 0 ? ACTION_UNREACHABLE : paths->by_set.items[set].action;
}

void paths_release(struct paths *paths, uint32_t set)
{
	if (set == 0 || --paths->by_set.items[set].users > 0)
		return;
	destroy_action(paths, paths->by_set.items[set].action);
	paths->partial_count -= paths->by_set.items[set].is_partial;
	paths->by_set.items[set].is_partial = false;
}

bool paths_complete(struct paths *paths)
{
	const uint32_t before = paths->partial_count;
	uint32_t tries = LESSER(before, COMPLETIONS_PER_TRY);

	while (tries > 0) {
		const uint32_t set = ++paths->partial_cursor % paths->by_set.count;
		struct path *path = &paths->by_set.items[set];
		uint32_t action;

		tries -= path->is_partial;
		if (!path->is_partial ||
		    (action = create_action(paths, hops_of(paths->sets, set))) == 0)
			continue;
		destroy_action(paths, path->action);
		*path = (struct path){ .users = path->users, .action = action };
		paths->partial_count--;
	}
	return paths->partial_count < before;
}

static bool leaves_by(const struct hop_set *set, interface_index_t interface)
{
	for (uint32_t i = 0; i < set->count; i++)
		if (set->hops[i].interface == interface)
			return true;
	return false;
}

void paths_note_link(struct paths *paths, interface_index_t interface)
{
	for (uint32_t set = 1; set < paths->by_set.count; set++) {
		const struct path *path = &paths->by_set.items[set];

		if (path->users > 0 && ACTION_KIND(path->action) == ACTION_ECMP &&
		    leaves_by(hops_of(paths->sets, set), interface))
			spread(paths, ACTION_INDEX(path->action));
	}
}
