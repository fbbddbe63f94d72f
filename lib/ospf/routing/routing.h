/* Keeps the routing table (RFC 2328 16), and the LSAs that follow from it, up to date. */
#pragma once

#include "ospf/routing/table.h"

/* The areas must exist. */
void routing_create(struct ospf *ospf);
void routing_destroy(struct ospf *ospf);

/* An interface or an adjacency may have changed. */
void routing_review_local_links(struct ospf *ospf);
void routing_note_own_network(struct interface *interface);

/* Has every tree calculated from nothing, at once. */
void routing_recalculate(struct routing *routing);

/* Whether every change so far has reached the host. */
bool routing_is_settled(const struct routing *routing);
