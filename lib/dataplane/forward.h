/* The fast path. */
#pragma once

#include "dataplane/dataplane.h"

/* Sorts up to BURST frames from one interface into the worker's batches. Reorders `frames`. */
void forward_burst(struct worker *worker, uint32_t ingress, struct rte_mbuf **frames,
		   uint32_t count);
