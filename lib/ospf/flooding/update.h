/* Receiving Link State Update packets (RFC 2328 13). */
#pragma once

#include "ospf/state/instance.h"

/* The neighbour must be in Exchange or later. Returns false for the event BadLSReq. */
bool update_receive(struct neighbor *neighbor, const struct packet *packet);
