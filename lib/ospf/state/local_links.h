/*
 * This router's links as they are now (RFC 2328 12.4.1). The router-LSA describes them, and SPF
 * starts from them, so that routes need not wait for MinLSInterval.
 */
#pragma once

#include "ospf/state/instance.h"

struct local_link {
	struct router_link link;
	struct next_hop hop; /* for a virtual link, `interface` is the transit area's index */
};

struct local_links {
	VEC(struct local_link) list;
};

/* Replaces the contents of `links`. */
void local_links_collect(const struct area *area, struct local_links *links);

/* Whether we speak for the interface's network in a network-LSA (12.4.2). */
bool local_links_is_network_origin(const struct interface *interface);
