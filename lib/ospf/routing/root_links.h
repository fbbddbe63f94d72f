/*
 * The links from which our own tree starts.
 *
 * RFC 2328 16.1 reads them from our router- and network-LSAs, as every other router does. Those
 * may be held back by MinLSInterval, and a router that finds a way dearer than the others do sends
 * their packets back. So each link keeps its advertised cost, and stays while it is advertised.
 * Two things do not wait: a link that has fallen is left, since it carries nothing; and a new one
 * is used, since a way that is cheaper than the others know cannot loop.
 */
#pragma once

#include "ospf/state/local_links.h"

/* Another router on a network whose DR we are. */
struct network_member {
	struct prefix network; /* with our address */
	uint32_t router_id;
};

struct root_links {
	struct local_links links;
	VEC(struct network_member) members; /* those of one network together */
	struct map first_members; /* by our address on the network: a place among those, plus one */
};

/* The first member of the network on which we have this address and are DR, or NULL. */
const struct network_member *root_links_network(const struct root_links *root, uint32_t address);

/* To be freed. */
struct root_links root_links_find(const struct area *area);
void root_links_free(struct root_links *root);
