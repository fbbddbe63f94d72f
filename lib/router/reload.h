/*
 * Reads the configuration again. A thread reads and compares it, since that may take seconds; the
 * control lcore then checks that it can be followed, and follows it within one turn.
 */
#pragma once

#include "router/router.h"

/* Returns false while another is under way. `outcome` may be NULL, and is filled in at the end. */
bool reload_begin(struct router *router, bool is_dry_run, struct reload_outcome *outcome);

/* For a signal, which cannot try again. */
void reload_soon(struct router *router);
