/*
 * The workers' driver for the host's tap. DPDK's own cannot take over a descriptor, and the tap
 * must outlast a restart. Every worker writes to it, and one reads. Each frame comes after a
 * virtio_net_hdr, which tells of joined segments and of checksums that are left to finish.
 */
#pragma once

#include "dataplane/dataplane.h"

/*
 * For the control lcore. Linux takes frames that begin with `header`. A descriptor of -1 takes the
 * tap away, and then this returns when no worker uses it any more.
 */
void tap_set(struct dataplane *dataplane, int fd, const uint8_t header[ETHER_SIZE]);

/* Takes the frames, which are sound IPv4. */
void tap_write(struct worker *worker, struct rte_mbuf **frames, uint32_t count);

static inline bool tap_is_read_by(const struct worker *worker)
{
	return worker->tap_fd >= 0 && worker->index == worker->dataplane->params.worker_count - 1;
}

/* Forwards some of Linux's packets, and returns how many it has read. */
uint32_t tap_read(struct worker *worker);
