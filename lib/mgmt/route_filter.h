/* Choosing among the routes in use, without the cost of their JSON. */
#pragma once

#include "mgmt/reply.h"
#include "ospf/routes.h"
#include "policy/filter.h"

const char *route_type_name(uint32_t type);

/* A route in use. It lasts until the tables change. */
struct route_facts {
	struct prefix prefix;
	uint32_t type;
	const struct rib_route *best;
	struct ospf_scope scope;
	const struct next_hop *hops;
	uint32_t hop_count;
};

/* For a prefix's best route in the RIB, or NULL. Returns false if there is none to show. */
bool route_facts_of(const struct view *view, const struct rib_route *best,
		    struct route_facts *facts);

struct route_filter {
	struct prefix within;
	uint32_t types; /* a bit for each */
	interface_index_t interface;
	ipv4_t via;
	uint32_t area;
	bool has_via, has_area;
};

/* Reads the options of show routes, or replies with an error. `within` takes everything. */
bool route_filter_read(struct reply *reply, struct route_filter *filter);
bool route_filter_takes(const struct route_filter *filter, const struct route_facts *route);
