/* The slow path: any one frame, step by step. The vector paths must give the same results. */
#pragma once

#include "dataplane/classify.h"

/* Sorts a frame that has lost its VLAN tag into one of the worker's batches, or drops it. */
void slow_path_forward(struct worker *worker, const struct port *port, uint32_t ingress,
		       struct rte_mbuf *frame);

/* For a sound packet from Linux. It is sent, dropped or punted. */
struct verdict slow_path_route_from_tap(const struct worker *worker, const uint8_t *ip);
