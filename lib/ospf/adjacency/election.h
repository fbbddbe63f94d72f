/* Electing the Designated Router and its Backup (RFC 2328 9.4, steps 1 to 5). */
#pragma once

#include "ospf/state/instance.h"

/* Sets the interface's DR and Backup, and returns the state that follows for it. */
enum interface_state election_run(struct interface *interface);
