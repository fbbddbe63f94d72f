/* Where a worker puts a frame: into a batch for a port or the control lcore, or away. */
#pragma once

#include "dataplane/vlan.h"

/* Two overlapping stores, of which the second ends with the type. It ignores bits past a MAC. */
static inline void address_frame(uint8_t *ether, uint64_t destination, uint64_t source)
{
	source |= (uint64_t)RTE_BE16(ETHER_TYPE_IP) << MAC_BITS;
	memcpy(ether, &destination, sizeof(destination));
	memcpy(ether + ETHER_SOURCE_AT, &source, sizeof(source));
}

/* Places for so many frames in a port's batch, which the caller fills, and adds to `bytes`. */
static inline struct rte_mbuf **sort_places(struct worker *worker, uint32_t port, uint32_t count)
{
	struct batch *batch = &worker->outgoing[port];

	worker->ports_to_flush |= 1U << port;
	batch->count += count;
	return &batch->packets[batch->count - count];
}

static inline void sort_to_interface(struct worker *worker,
				     const struct dataplane_interface *egress,
				     struct rte_mbuf *frame)
{
	*sort_places(worker, egress->port, 1) = frame;
	worker->outgoing[egress->port].bytes += frame->pkt_len;
	if (egress->vlan != 0)
		vlan_tag(frame, egress->vlan);
}

static inline void sort_to_control(struct worker *worker, enum punt punt,
				   interface_index_t interface, uint32_t flow,
				   struct rte_mbuf *frame)
{
	struct batch *batch = &worker->punts[punt];

	frame->hash.fdir.hi = interface;
	frame->hash.fdir.lo = flow;
	batch->packets[batch->count++] = frame;
	worker->punts_to_flush |= 1U << punt;
}

static inline void sort_to_tap(struct worker *worker, struct rte_mbuf *frame)
{
	worker->crossing.packets[worker->crossing.count++] = frame;
}

static inline void sort_away(struct worker *worker, enum drop reason, struct rte_mbuf *frame)
{
	counter_add(&worker->drops[reason], 1);
	rte_pktmbuf_free(frame);
}
