/* Reading each area's graph, as SPF sees it. */
#pragma once

#include "base/vec.h"
#include "ospf/ids.h"

struct ospf;

#define OSPF_NO_COST UINT32_MAX

struct ospf_edge {
	bool is_to_network;
	ls_id_t id;
	uint32_t cost, back_cost; /* the second is OSPF_NO_COST without a link back */
};

struct ospf_vertex {
	area_id_t area_id;
	bool is_network, is_self;
	ls_id_t id;
	uint32_t distance; /* OSPF_NO_COST if it is unreachable */
	VEC(struct ospf_edge) edges;
};

/* It begins as all zeroes. */
struct ospf_vertex_cursor {
	uint32_t area, vertex;
};

/* Returns false at the end. `vertex` begins as all zeroes too, and its edges are to be freed. */
bool ospf_next_vertex(const struct ospf *ospf, struct ospf_vertex_cursor *cursor,
		      struct ospf_vertex *vertex);

bool ospf_has_area(const struct ospf *ospf, area_id_t area_id);
