/* How one configuration differs from another. */
#pragma once

#include <jansson.h>

#include "config/config.h"

#define MAX_LISTED_CHANGES 1000

struct changes {
	json_t *list;	/* of { setting, change, old, new, needs_restart } */
	uint32_t count; /* with those past the limit, which needs_restart never is */
	uint32_t restart_count;
};

struct changes changes_between(const struct config *old, const struct config *new);
/* Takes over the values, which may be NULL. */
void changes_add(struct changes *changes, const char *setting, const char *change, json_t *old,
		 json_t *new, bool needs_restart);

/*
 * Exchanges the settings that need a restart, so that `new` has the running ones, at the very
 * addresses where they are in use. A second call undoes it.
 */
void changes_swap_fixed(struct config *running, struct config *new);
