/*
 * The links from which our own tree starts.
 *
 * RFC 2328 16.1 reads them from our router- and network-LSAs, as every other router does. Those
 * may be held back by MinLSInterval, and a router that finds a path dearer than the others do sends
 * their packets back. So each link keeps its advertised cost, and stays while it is advertised.
 * Two things do not wait: a link that has fallen is left, since it carries nothing; and a new one
 * is used, since a path that is cheaper than the others know cannot loop.
 */
#pragma once

#include "ospf/origination/own_links.h"

/* To be freed. */
struct root_links root_links_find(const struct area *area);
