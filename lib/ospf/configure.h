/* Makes the areas and interfaces of an instance those of its parameters, changing no more. */
#pragma once

#include "ospf/state/instance.h"

/* The old parameters must still be there. Returns whether the routes may change. */
bool configure_links(struct ospf *ospf, const struct ospf_params *params);

/* The parameters under which an interface would keep its neighbours, or NULL. */
const struct interface_params *configure_successor(const struct interface *interface,
						   const struct ospf_params *all);

/* Whether libcrypto offers the algorithm of every key. Logs the one that it refuses. */
bool configure_can_use_keys(const struct ospf_params *params, const struct ospf_host *host);
