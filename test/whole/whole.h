/*
 * All of spated but its devices and its loop, on the rig's ports and on virtual time, in a
 * simulated network. Router 4 announces the externals.
 *
 *          west, 10.0.0.0/24, BFD +-- 2 --+ l5
 *   1, the real one --------------+       +---- 4
 *          north, 10.0.2.0/24, DR +-- 3 --+ l6
 */
#pragma once

#include "router/router.h"
#include "sim/sim.h"
#include "unit/rig.h"

struct whole {
	struct router router;
	struct sim *sim;
	struct sim_router *far;
	struct text answer;
	/* Before each turn that has frames to handle. */
	void (*on_frames)(struct whole *whole);
	bool has_frames;
};

/* Its links are down. */
struct whole *whole_create(enum fib_kind kind);
/* Fails if an mbuf is missing. */
void whole_destroy(struct whole *whole);

void whole_set_links(struct whole *whole, bool is_up);
void whole_wait(struct whole *whole, uint64_t milliseconds);

/* Gives a line to the control socket's commands, and lets the answer take so many steps. */
const char *whole_ask(struct whole *whole, const char *request, size_t length, uint32_t steps);
void whole_verify(struct whole *whole);
