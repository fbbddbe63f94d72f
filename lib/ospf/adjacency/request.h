/* Link State Request packets (RFC 2328 10.7 and 10.9). */
#pragma once

#include "ospf/state/instance.h"

void request_init(struct neighbor *neighbor);
void request_clear(struct neighbor *neighbor);

/* Asks for more if no packet is outstanding, or ends Loading if nothing is left. */
void request_continue(struct neighbor *neighbor);

/* The same, once the packet in hand is done with. */
void request_continue_soon(struct neighbor *neighbor);

enum ospf_drop request_receive(struct neighbor *neighbor, const struct packet *packet);
