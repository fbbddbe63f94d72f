/* How frames leave a worker: to ports, and to the control lcore. */
#pragma once

#include "dataplane/dataplane.h"

/* Empties the batches of a burst that came from `from_port`. */
void transmit_batches(struct worker *worker, uint32_t from_port);

/* For a port's ring worker: sends some of what waits in its rings. Returns how many frames. */
uint32_t transmit_rings(struct worker *worker, uint32_t index);
/* `bytes` is their sum. A port with VLANs does not need it. */
void transmit_frames(struct worker *worker, uint32_t index, struct rte_mbuf **frames,
		     uint32_t count, uint32_t bytes);
