/* An interface's life, and its state machine (RFC 2328 9.3). */
#pragma once

#include "ospf/adjacency/machines.h"

/* It begins in state Down. Its keys must be usable. */
void interface_init(struct interface *interface);
/* For parameters that differ in nothing that an adjacency rests on. */
void interface_revise(struct interface *interface, const struct interface_params *params);
void interface_destroy(struct interface *interface);
