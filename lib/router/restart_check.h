/*
 * Before a restart, the new program checks what its start will need, beside the old one that still
 * holds most of it. The old one says what it holds in the environment, which a program that does
 * not know of that ignores.
 */
#pragma once

#include "config/config.h"

#define FORMER_PREFIX "SPATE_FORMER_"
#define FORMER_STATE_DIR FORMER_PREFIX "STATE_DIR"
#define FORMER_CONTROL_SOCKET FORMER_PREFIX "CONTROL_SOCKET"
#define FORMER_METRICS FORMER_PREFIX "METRICS"
#define FORMER_HOST_INTERFACE FORMER_PREFIX "HOST_INTERFACE"
#define FORMER_ROUTER_ID FORMER_PREFIX "ROUTER_ID"
#define FORMER_TAP FORMER_PREFIX "TAP" /* its descriptor; empty for the check, and without one */
#define FORMER_PCI_DEVICES FORMER_PREFIX "PCI_DEVICES" /* with a space after each */

/* A check that passes prints this. A program that does not would inherit the tap as an obstacle. */
#define TAKES_TAP_OVER "the tap is taken over\n"

/* Whether a restart has run this program. */
static inline bool restart_has_predecessor(void)
{
	return getenv(FORMER_STATE_DIR) != NULL;
}

/* Prints each reason why not to standard error. It leaves nothing changed. */
bool restart_check(const struct config *config);
