/* Makes the areas and interfaces of an instance those of its parameters, changing no more. */
#pragma once

#include "ospf/state/instance.h"

/* The old parameters must still be there. Returns whether the routes may change. */
bool configure_links(struct ospf *ospf, const struct ospf_params *params);
