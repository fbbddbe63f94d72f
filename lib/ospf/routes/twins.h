/*
 * Twins are live network-LSAs with one Link State ID. They arise when a DR is replaced by a router
 * with its address and another router ID, and last until the new one flushes the old (RFC 2328
 * 13.4). Section 16.1 finds a network by its ID alone, and does not say which of them to read.
 */
#pragma once

#include "ospf/routes/route_db.h"

/*
 * For a graph that has been read. Of each set it takes the LSA whose originator links to the
 * network, then the one whose originator can be reached without crossing it, then the latest.
 */
void twins_choose(struct area *area);
