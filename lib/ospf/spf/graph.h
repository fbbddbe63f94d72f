/*
 * An area's routers and transit networks (RFC 2328 2.1) as flat arrays. The test for a link back
 * (16.1 step 2b) is made when links change, so that SPF looks nothing up.
 */
#pragma once

#include <stdbool.h>

#include "base/hops.h"
#include "base/map.h"
#include "base/vec.h"
#include "ospf/ids.h"

/* A vertex's place in its graph; 0 is none. */
NUMBER_TYPE(vertex_t);

/* Leaves room to add a few 24-bit metrics to any smaller cost. */
#define UNREACHABLE 0x7f000000U

/* Parallel links make one edge, at the lowest of their costs. */
struct edge {
	vertex_t to;
	uint32_t cost;
	uint32_t back_cost; /* UNREACHABLE if the far end has no link back */
};

/* All but the first last only while a tree is repaired. */
enum vertex_mark {
	MARK_TOUCHED = 1, /* a link into it has changed since the last calculation */
	MARK_REVISED = 2,
	MARK_CANDIDATE = 4,
	MARK_MOVED = 8,
	MARK_BY_ROOT = 16,
	MARK_IN_TREE = 32,
};

/* What SPF reads and writes. */
struct vertex {
	struct edge *edges; /* sorted by `to` */
	uint32_t distance;
	hops_t hops;
	uint16_t edge_count;
	bool is_network;
	uint8_t marks;
};

#define each_edge(edge, vertex) \
	for (const struct edge *edge = (vertex)->edges; \
	     edge != NULL && edge < (vertex)->edges + (vertex)->edge_count; edge++)

/* A router's address on a transit network, which is a next hop for its neighbours there. */
struct lan_address {
	ls_id_t network_id;
	ipv4_t address;
};

/* The rest, kept apart so that SPF touches less memory. */
struct vertex_info {
	ls_id_t id;
	uint32_t references;	  /* edges that lead here, and holders */
	uint32_t anchor;	  /* not 0 while an LSA describes the vertex */
	uint8_t flags;		  /* of a router-LSA */
	bool is_stale;		  /* its LSA has changed since it was last read */
	VEC(router_id_t) origins; /* routers with a live network-LSA of this ID */
	VEC(struct lan_address) addresses;
};

/* Index 0 is no vertex. */
struct graph {
	VEC(struct vertex) vertices;
	VEC(struct vertex_info) info;
	VEC(vertex_t) spare;
	struct map by_id;
	VEC(vertex_t) touched;
	uint32_t free_edge_count; /* of cost 0 from a router, which the RFC forbids */
};

void graph_free(struct graph *graph);

vertex_t graph_find(const struct graph *graph, bool is_network, ls_id_t id);

/* Finds or makes a vertex, which lasts until graph_release(). The arrays may move. */
vertex_t graph_hold(struct graph *graph, bool is_network, ls_id_t id);
void graph_release(struct graph *graph, vertex_t vertex);

/* Takes over one hold on each target, and reorders `edges`. Touches the ends of what changes. */
void graph_set_edges(struct graph *graph, vertex_t from, struct edge *edges, uint32_t count);
void graph_touch(struct graph *graph, vertex_t vertex);

struct edge *graph_edge(const struct graph *graph, vertex_t from, vertex_t to);
