/* Carries routes and adjacencies across a restart, through state_dir. */
#pragma once

#include "router/router.h"

/* Returns false, after logging why, if another daemon has the folder. */
bool saved_state_claim_folder(struct router *router);

/* Returns false with errno set. */
bool saved_state_write(struct router *router, uint64_t grace_ends_at, uint32_t *route_count);

/* Takes up what was saved, if there is anything that can be used. Links must still be down. */
void saved_state_restore(struct router *router);

/* The RIB's number for one of OSPF's groups; the restored ones come first. */
static inline uint32_t saved_state_group(const struct router *router, uint32_t group)
{
	return group == 0 ? 0 : group + router->restored.group_count;
}

/* Returns whether the RIB holds a restored route for the prefix, which OSPF's now replaces. */
bool saved_state_supersede(struct router *router, struct prefix prefix);
