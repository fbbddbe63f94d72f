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

/* OSPF's route for a connected one, if it agrees. That gives it a cost and an area. */
bool view_connected_route(const struct view *view, const struct rib_route *configured,
			  struct ospf_route *route);

json_t *json_hop(const struct view *view, struct next_hop hop);
/* Adds the fields of an entry of OSPF's table to a row, and returns that. */
json_t *json_add_route(const struct view *view, const struct ospf_route *route, json_t *row);
json_t *json_configured_route(const struct view *view, const struct rib_route *configured);

/* These are NULL if there is no such route in force. */
json_t *json_learned_route(const struct view *view, struct prefix prefix);
/* Among those that cover all of `wanted`. */
json_t *json_longest_match(const struct view *view, struct prefix wanted, struct prefix *prefix);

/* In words. */
json_t *json_fate(const struct view *view, const struct fate *fate);
/* NULL is no route. */
json_t *json_hops_in_words(const struct view *view, const struct hop_set *set);
json_t *json_audited_route(const struct view *view, struct audited_route route);
