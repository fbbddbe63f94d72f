/* Routes, as the commands show them. */
#pragma once

#include "mgmt/view.h"
#include "ospf/audit.h"
#include "rib/configured.h"

struct fate;

#define ROUTE_COLUMNS "prefix type area cost type2_cost next_hops advertising_routers"
#define ROUTE_ROWS_PER_SLICE 64

/* For reply_row(). */
static inline uint64_t route_order(struct prefix prefix)
{
	return (uint64_t)prefix.address << 8 | prefix.length;
}

extern const char *const path_type_names[PATH_NONE];

/* Without DPDK's tables Linux forwards everything, and so by foreign routes too. */
static inline const struct rib_route *view_forwarding_route(const struct view *view,
							    struct prefix prefix)
{
	return view->dataplane != NULL ? rib_best(view->rib, prefix)
				       : rib_preferred(view->rib, prefix);
}

/* The one that `show routes` lists for a prefix: a foreign one too, if none forwards. */
static inline const struct rib_route *view_listed_route(const struct view *view,
							struct prefix prefix)
{
	const struct rib_route *route = view_forwarding_route(view, prefix);

	return route != NULL ? route : rib_preferred(view->rib, prefix);
}

/* OSPF's route for a connected one, if it agrees. That gives it a cost and an area. */
bool view_connected_route(const struct view *view, const struct rib_route *configured,
			  struct ospf_route *route);

json_t *json_hop(const struct view *view, struct next_hop hop);
/* Adds the fields of an entry of OSPF's table to a row, and returns that. */
json_t *json_add_route(const struct view *view, const struct ospf_route *route, json_t *row);
json_t *json_hops(const struct view *view, struct hop_set set);
json_t *json_kernel_route(const struct view *view, const struct rib_route *route);

/* These are NULL if there is no route to show. */
json_t *json_route(const struct view *view, const struct rib_route *route);
/* Among those that cover all of `wanted`. */
json_t *json_longest_match(const struct view *view, struct prefix wanted, struct prefix *prefix);

/* In words. */
json_t *json_fate(const struct view *view, const struct fate *fate);
/* NULL is no route. */
json_t *json_hops_in_words(const struct view *view, const struct hop_set *set);
json_t *json_audited_route(const struct view *view, struct audited_route route);
