/* Where a worker puts a frame: into a batch for a port or the control lcore, or away. */
#pragma once

#include "dataplane/dataplane.h"

static inline void sort_to_port(struct worker *worker, uint16_t port, struct rte_mbuf *frame)
{
	struct batch *batch = &worker->outgoing[port];

	batch->packets[batch->count++] = frame;
	worker->ports_to_flush |= 1U << port;
}

static inline void sort_to_control(struct worker *worker, enum punt punt, uint32_t interface,
				   struct rte_mbuf *frame)
{
	struct batch *batch = &worker->punts[punt];

	frame->hash.usr = interface;
	batch->packets[batch->count++] = frame;
	worker->punts_to_flush |= 1U << punt;
}

static inline void sort_away(struct worker *worker, enum drop reason, struct rte_mbuf *frame)
{
	counter_add(&worker->drops[reason], 1);
	rte_pktmbuf_free(frame);
}
