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
	const struct hop_sets *sets; /* the RIB's */
	VEC(struct path) by_set;
	uint32_t partial_count, partial_cursor;
};

/* Set 0 is the empty one, which is unreachable. */
void paths_hold(struct paths *paths, uint32_t set);
void paths_release(struct paths *paths, uint32_t set);

uint32_t paths_action(const struct paths *paths, uint32_t set);

/* Tries some partial ones again. Returns whether an action has changed. */
bool paths_complete(struct paths *paths);

/* Moves flows off a link that has fallen, or back onto it, without waiting for new routes. */
void paths_note_link(struct paths *paths, interface_index_t interface);
