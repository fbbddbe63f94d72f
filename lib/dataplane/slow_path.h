/* The slow path: any one frame, step by step. The vector paths must give the same results. */
#pragma once

#include "dataplane/dataplane.h"

/* Sorts a frame that has lost its VLAN tag into one of the worker's batches, or drops it. */
void slow_path_forward(struct worker *worker, const struct port *port, uint32_t ingress,
		       struct rte_mbuf *frame);
