/* Keeps the routing table (RFC 2328 16), and the LSAs that follow from it, up to date. */
#pragma once

#include "ospf/routing/route.h"

/* The areas must exist. */
void routing_create(struct ospf *ospf);
void routing_destroy(struct ospf *ospf);

/* An interface or an adjacency may have changed. */
void routing_review_local_links(struct ospf *ospf);
void routing_note_own_network(struct interface *interface);

/* Announces an external route, or with NULL `params` withdraws it. `gateway` may be 0. */
void routing_announce(struct ospf *ospf, struct prefix prefix, uint32_t gateway,
		      const struct external_params *params);

/* The entry for a network. */
void routing_route(struct routing *routing, const struct destination *destination,
		   struct route *route);

/* Whether every change so far has reached the host. */
bool routing_is_settled(const struct routing *routing);
