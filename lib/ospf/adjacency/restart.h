/*
 * Our own graceful restart (RFC 3623 2). While it lasts, nothing is originated, our old LSAs are
 * taken as they come, and the host is given no routes.
 */
#pragma once

#include "ospf/state/instance.h"

/* Before: asks the neighbours for help, or with a period of 0 takes that back. */
void restart_announce(struct ospf *ospf, uint32_t period);

/* After, on a new instance whose links are still down. */
void restart_resume(struct ospf *ospf, const struct adjacency *adjacencies, uint32_t count,
		    uint64_t grace_ms);

/* 2 (3): takes up the old roles from a Hello. Returns whether the election may now be run. */
bool restart_recall_roles(const struct neighbor *neighbor);

/* What our Hellos name. Until that election it is what they named before, or BIRD would hold one.
 */
static inline struct roles restart_declared_roles(const struct interface *interface)
{
	return ospf_is_restarting(interface->ospf) && interface->state == INTERFACE_WAITING
		       ? interface->before_restart
		       : (struct roles){ interface->dr, interface->bdr };
}
