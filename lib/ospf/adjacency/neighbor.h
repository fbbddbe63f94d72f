/* A neighbour's life, and its state machine (RFC 2328 10.3). */
#pragma once

#include "ospf/adjacency/machines.h"

/*
 * A neighbour begins in state Down. One that returns there is destroyed soon after, unless it was
 * configured. Returns NULL at the limit.
 */
struct neighbor *neighbor_create(struct interface *interface, router_id_t router_id,
				 ipv4_t address);
/* Creates those that the interface's parameters name. */
void neighbors_follow_params(struct interface *interface);
/* Help through its restart has ended, so its state and its silence count again. */
void neighbor_stand_alone(struct neighbor *neighbor);
void neighbor_destroy(struct neighbor *neighbor);
