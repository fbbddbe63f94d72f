/*
 * Starts the installed program again in this process: it must pass restart_check.h, the
 * neighbours are asked for help, the routes are saved, and the loop ends.
 */
#pragma once

#include "router/router.h"

/* At the start, before the program's file can be replaced and DPDK pins the thread. */
void restart_init(struct restarter *restarter);

/* At the start: whether this process is the second half of a restart. */
bool restart_is_under_way(const struct config *config);

/* Returns why not, or NULL. The outcome is filled in at the end. */
const char *restart_begin(struct router *router, struct restart_outcome *outcome);
/* Its client has its answer, or has gone. The restart goes on regardless. */
void restart_release(struct router *router, const struct restart_outcome *outcome);

static inline bool restart_is_due(const struct restarter *restarter)
{
	return restarter->stage == RESTARTER_READY && restarter->outcome == NULL;
}

/* Returns, after logging why, only on failure. */
void restart_execute(const struct router *router);
