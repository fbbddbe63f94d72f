/* What begins and ends our help for a restarting neighbour. */
#pragma once

#include "ospf/state/instance.h"

/* For an LSA of link scope that has just been installed, or flushed. */
void helper_note_link_lsa(struct interface *interface, const struct lsa *lsa);

/* For an LSA whose contents have changed. */
void helper_note_change(struct ospf *ospf, const struct lsa *lsa);

/* At once, and without an event. Returns whether the neighbour was being helped. */
bool helper_end(struct neighbor *neighbor, const char *reason);
