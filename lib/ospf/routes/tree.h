/* Runs SPF for an area from this router's links, and answers questions about the result. */
#pragma once

#include "ospf/routes/route_db.h"

void tree_init(struct area *area);
void tree_free(struct area *area);

/* Incrementally, where that is quicker. */
void tree_calculate(struct area *area);
/* 16.1 step 4: hands up to `budget` vertices' results to their anchors. True if that was all. */
bool tree_publish(struct area *area, uint32_t budget);

/* The vertex of a reachable router, or 0. */
vertex_t tree_find_router(const struct area *area, router_id_t router_id);

/* The path to a summary's advertising router (16.2 step 4). */
void tree_resolve_abr(struct routing *routing, anchor_t anchor);

struct virtual_route {
	uint32_t cost;
	struct next_hop first_hop;
	ipv4_t peer_address;
};

/* 15, and 16.1 step 4. Returns false if the virtual link cannot work. */
bool tree_virtual_route(const struct area *transit, router_id_t peer_id,
			struct virtual_route *route);
