/* The frames that are not plain unicast IPv4: which are for the control lcore, which are faulty. */
#pragma once

#include "dataplane/sort.h"

/* Makes every check of RFC 1812 5.2.2, 5.3.4 and 5.3.7 in turn, to name the reason. */
void classify_unusual(struct worker *worker, uint32_t interface, struct rte_mbuf *frame);

/* For a valid packet to one of our addresses. */
void classify_local(struct worker *worker, uint32_t interface, struct rte_mbuf *frame);

/* RFC 1812 5.3.7, and what only this interface's own subnet can tell. */
static inline bool source_is_valid(const struct dataplane_interface *interface, uint32_t source)
{
	return address_is_unicast(source) & (source != interface->address.address) &
	       (source != interface->broadcast);
}
