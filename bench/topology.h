/* Graphs of routers: generated, or read from a list of edges. */
#pragma once

#include <stdbool.h>

#include "base/vec.h"

#define MAX_ROUTERS 4000000

/* One direction of a link. */
struct arc {
	uint32_t from, to, cost;
};

struct topology {
	uint32_t count;
	VEC(struct arc) arcs;
};

/* Ends with NULL. */
extern const char *const topology_shapes[];

bool topology_is_shape(const char *name);

/* `shape` is one of those, or a file of lines `FROM TO COST`, in which case `size` is not used. */
bool topology_make(struct topology *topology, const char *shape, uint32_t size, uint64_t seed);

void topology_join(struct topology *topology, uint32_t a, uint32_t b, uint32_t cost);
