/* Reading the routing table (RFC 2328 11). What is given lasts until the instance next runs. */
#pragma once

#include "base/hops.h"
#include "ospf/database.h"
#include "policy/filter.h"

/* In order of preference. */
enum path_type {
	PATH_INTRA_AREA,
	PATH_DISCARD, /* an active range of ours (11.1) */
	PATH_INTER_AREA,
	PATH_EXTERNAL_1,
	PATH_EXTERNAL_2,
	PATH_NONE,
};

/* What a filter calls it. */
static inline enum route_type ospf_route_type(enum path_type type)
{
	return (enum route_type)(ROUTE_INTRA_AREA + (int)type);
}

struct ospf_path {
	router_id_t adv_router; /* 0 inside an area */
	uint32_t tag;		/* of an external */
	struct hop_set hops;
};

struct ospf_route {
	enum path_type type;
	struct ospf_scope scope;
	uint32_t cost, type2_cost;
	uint32_t tag;	     /* the one of its paths' that filters see */
	uint32_t preference; /* from ospf_find_route() */
	struct hop_set hops;
	/* The LSA of an intra-area route; else its type is 0. */
	struct {
		uint32_t type;
		ls_id_t id;
		router_id_t adv_router;
	} origin;
	uint32_t path_count;
	struct ospf_path paths[MAX_NEXT_HOPS];
};

/* The route for exactly this prefix. Returns false if there is none, or it is rejected. */
bool ospf_find_route(const struct ospf *ospf, struct prefix prefix, struct ospf_route *route);
/* The next hops that the daemon was given for it, or NULL. */
const struct hop_set *ospf_given_hops(const struct ospf *ospf, struct prefix prefix);

/* The table has places from 1 to below this. Each holds a network, a router or nothing. */
uint32_t ospf_table_end(const struct ospf *ospf);
/* Returns false unless a network with a route is there. */
bool ospf_network_at(const struct ospf *ospf, uint32_t place, struct prefix *prefix);

/* The route to an ABR or an ASBR through one area. */
struct ospf_router_route {
	router_id_t router_id;
	bool is_abr, is_asbr;
	uint32_t options;
	struct ospf_route route;
};

/* The next route of the router that is there, if one is. The cursor begins at 0. */
bool ospf_next_router_route(const struct ospf *ospf, uint32_t place, uint32_t *cursor,
			    struct ospf_router_route *entry);
