/* Makes the areas and interfaces of an instance those of its parameters, changing no more. */
#pragma once

#include "ospf/state/instance.h"

/* What must be looked at again. */
struct review {
	bool everything; /* the trees, the roles and every route */
	bool links;	 /* an interface has gone */
	bool policy;	 /* a filter or a range of externals */
};

/* The old parameters must still be there. */
struct review configure_links(struct ospf *ospf, const struct ospf_params *params);
