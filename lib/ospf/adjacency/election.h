/* Steps 1 to 5 of the election (RFC 2328 9.4). interface.c takes the rest. */
#pragma once

#include "ospf/state/instance.h"

/* Sets the interface's DR and Backup, and returns the state that follows for it. */
enum interface_state election_run(struct interface *interface);
