/* Carries routes and adjacencies across a restart, through state_dir. */
#pragma once

#include "router/router.h"

/* Returns false, after logging why, if another daemon has the folder. */
bool saved_state_claim_folder(struct router *router);

/* Returns false with errno set. */
bool saved_state_write(struct router *router, uint64_t grace_ends_at, uint32_t *route_count);

/* Takes up what was saved, if there is anything that can be used. Links must still be down. */
void saved_state_restore(struct router *router);

/* OSPF has a route for the prefix again, so a restored one must never come back. */
void saved_state_supersede(struct router *router, struct prefix prefix);
