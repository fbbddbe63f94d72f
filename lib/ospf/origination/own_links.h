/* This router's links, as its router-LSA describes them (RFC 2328 12.4.1). */
#pragma once

#include "ospf/routes/root.h"

/*
 * What a drained router's links cost in a transit area. A virtual link whose path costs more than
 * MaxLinkMetric is down (section 15), so with that metric one that has no other path would fall.
 */
#define DRAINED_TRANSIT_METRIC (MAX_LINK_METRIC / 2)

/* Adds those of the area's links that have at least this standing. */
void own_links_collect(const struct area *area, enum link_standing least, struct own_links *links);

/* Whether we speak for the interface's network in a network-LSA (12.4.2). */
bool own_links_is_network_origin(const struct interface *interface);
/* Our address there, with the mask for that LSA: all ones hides the subnet (RFC 6860 2.2.2). */
struct prefix own_links_network(const struct interface *interface);
