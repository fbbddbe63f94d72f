/* Turns sets of next hops into the workers' actions. Groups with equal sets share one. */
#pragma once

#include "base/hops.h"
#include "ip/stack.h"

struct path {
	uint32_t users;
	uint32_t action;
	bool is_partial; /* there was no room for all its next hops, so it uses one or none */
};

struct paths {
	struct ip_stack *stack;
	struct hop_sets sets;
	VEC(struct path) by_set;
	uint32_t partial_count, partial_cursor;
};

void paths_init(struct paths *paths, struct ip_stack *stack);
void paths_free(struct paths *paths);

/* Returns the number of the set; 0 for an empty one, which is unreachable. */
uint32_t paths_hold(struct paths *paths, const struct next_hop *hops, uint32_t count);
void paths_release(struct paths *paths, uint32_t set);

static inline uint32_t paths_action(const struct paths *paths, uint32_t set)
{
	return set == 0 ? ACTION_UNREACHABLE : paths->by_set.items[set].action;
}

/* Tries some partial ones again. Returns whether an action has changed. */
bool paths_complete(struct paths *paths);

/* Moves flows off a link that has fallen, or back onto it, without waiting for new routes. */
void paths_note_link(struct paths *paths, uint32_t interface);
