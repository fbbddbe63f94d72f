/* Where a worker puts a frame: into a batch for a port or the control lcore, or away. */
#pragma once

#include "dataplane/vlan.h"

static inline void sort_to_station(struct worker *worker, const struct dataplane_interface *egress,
				   uint64_t mac, struct rte_mbuf *frame, uint8_t *ether)
{
	const uint32_t port = egress->port, vlan = egress->vlan;
	const uint64_t first = mac | egress->mac << 48;
	const uint32_t rest = (uint32_t)(egress->mac >> 16);
	struct batch *batch = &worker->outgoing[port];

	batch->packets[batch->count++] = frame;
	worker->ports_to_flush |= 1U << port;
	memcpy(ether, &first, sizeof(first));
	memcpy(ether + sizeof(first), &rest, sizeof(rest));
	if (unlikely(vlan != 0))
		vlan_tag(frame, vlan);
}

static inline void sort_to_control(struct worker *worker, enum punt punt, uint32_t interface,
				   uint32_t flow, struct rte_mbuf *frame)
{
	struct batch *batch = &worker->punts[punt];

	frame->hash.fdir.hi = interface;
	frame->hash.fdir.lo = flow;
	batch->packets[batch->count++] = frame;
	worker->punts_to_flush |= 1U << punt;
}

static inline void sort_away(struct worker *worker, enum drop reason, struct rte_mbuf *frame)
{
	counter_add(&worker->drops[reason], 1);
	rte_pktmbuf_free(frame);
}
