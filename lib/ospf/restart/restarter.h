/*
 * While our restart lasts, nothing is originated, our old LSAs are taken as they come, and the
 * daemon is given no routes.
 */
#pragma once

#include "ospf/state/instance.h"

/* Something has changed that the routes from before the restart do not know of. */
void restart_note_trouble(struct ospf *ospf, const char *trouble);
/* For an LSA that has replaced a live one with other contents. */
void restart_note_change(struct ospf *ospf, const struct lsa *lsa);
/* For an LSA of ours that a neighbour has given back. */
void restart_note_own_lsa(struct ospf *ospf, const struct lsa *lsa);

/* RFC 3623 2 (3): takes up our old role from a Hello. Returns whether we may now elect. */
bool restart_recall_roles(const struct neighbor *neighbor);

/* What our Hellos name. Until that election it is as before, or BIRD would hold its own. */
static inline struct roles restart_declared_roles(const struct interface *interface)
{
	return ospf_is_restarting(interface->ospf) && interface->state == INTERFACE_WAITING
		       ? interface->before_restart
		       : (struct roles){ interface->dr, interface->bdr };
}
