/* Looking into simulated routers. Returned text lasts until the next call. */
#pragma once

#include "sim/sim.h"

/* Nothing is owed, requested or being flushed, and the two ends of every adjacency agree. */
void check_settled(const struct sim *sim);

/*
 * "none", "rejected", or such as "inter 20 via 10.0.0.2 10.0.1.2", "intra 10 via direct", "discard
 * 30" and "ext2 10/20 via 10.0.0.2". Fails unless the installed next hops are the calculated ones.
 */
const char *route_text(const struct sim_router *router, const char *prefix);

/* How many routes a calculation from nothing finds to be wrong. */
uint32_t audit_differences(const struct sim_router *router);

/* Every next hop has a path that costs what the route does, and every route a source that won. */
void check_explanations(const struct sim_router *router);

uint32_t route_cost(const struct sim_router *router, struct prefix prefix);

struct neighbor *find_neighbor(const struct sim_router *router, const char *router_id);
/* "none" for a stranger. */
const char *neighbor_text(const struct sim_router *router, const char *router_id);

/* In any scope, MaxAge or not; NULL if absent. */
struct lsa *find_lsa(const struct sim_router *router, uint32_t type, const char *id,
		     const char *origin);

/* The live summaries or externals of one origin in one area, sorted, as "10.0.0.0/8=20 ...". */
const char *advertised_text(const struct sim_router *router, uint32_t area, uint32_t type,
			    const char *origin);

/* The links of a router's own router-LSA, as "TYPE:ID/DATA=METRIC ...". */
const char *links_text(const struct sim_router *router, uint32_t area);

static inline uint64_t ospf_drops(const struct sim_router *router, enum ospf_drop reason)
{
	return router->ospf->counters.drops[reason];
}

/* Starts the routers that are not running, lets time pass, and checks that all is settled. */
void sim_settle(struct sim *sim, uint32_t seconds);

/* The body of a live summary or external LSA. Fails without one. */
struct prefix_body lsa_body_of(const struct sim_router *router, uint32_t type, const char *id,
			       const char *origin);
