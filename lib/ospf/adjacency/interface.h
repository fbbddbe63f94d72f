/* An interface's life, and its state machine (RFC 2328 9.3). */
#pragma once

#include "ospf/adjacency/events.h"

/* It begins in state Down. Returns false if its keys cannot be used; it must still be destroyed. */
bool interface_init(struct interface *interface);
void interface_destroy(struct interface *interface);
