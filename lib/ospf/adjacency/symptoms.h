/* Mistakes that no check of RFC 2328 refuses, and that show only in how a neighbour behaves. */
#pragma once

#include "ospf/state/instance.h"

/* After each of its Hellos has been acted on. */
void symptoms_examine(struct neighbor *neighbor);

/* For a Hello without a mask, on a network that needs one. */
void symptoms_note_unnumbered_peer(struct interface *interface, ipv4_t source);
