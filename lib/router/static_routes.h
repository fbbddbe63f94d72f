/* Gives the RIB the configuration's static routes, a slice at a time. The RIB follows their links.
 */
#pragma once

#include "base/timer.h"
#include "net/interfaces.h"

struct router;

struct static_review {
	uint32_t next, left;		/* among the configuration's routes */
	bool is_sweeping;		/* those that it no longer has are still to be removed */
	uint32_t swept;			/* up to this index of the RIB */
	uint64_t names[MAX_INTERFACES]; /* a hash of what each interface was last called */
	struct timer timer;
};

/* Sets every route of the configuration, and then removes those that it no longer has. */
void static_routes_follow_config(struct router *router);
/* Routes name their interfaces, and this one may be new, or have a new name. */
void static_routes_note_link(struct router *router, interface_index_t interface);

/* Does all that is left at once. */
void static_routes_finish(struct router *router);
/* Whether they are all set, chosen and announced. */
bool static_routes_are_settled(const struct router *router);
