/* The data plane's counters, for the control lcore. */
#pragma once

#include <stdint.h>

#include "dataplane/drops.h"
#include "net/interfaces.h"

/* Stands for the host's tap among the counters, and as the ingress of a punted frame. */
#define TAP_INTERFACE MAX_INTERFACES

struct dataplane;

struct traffic {
	uint64_t received, sent;
	uint64_t received_bytes, sent_bytes;
};

static inline struct traffic traffic_sum(struct traffic a, struct traffic b)
{
	return (struct traffic){ a.received + b.received, a.sent + b.sent,
				 a.received_bytes + b.received_bytes, a.sent_bytes + b.sent_bytes };
}

void dataplane_count_drop(struct dataplane *dataplane, enum drop reason);

uint64_t dataplane_drops(const struct dataplane *dataplane, enum drop reason);
uint64_t dataplane_punted(const struct dataplane *dataplane, enum punt punt);
struct traffic dataplane_traffic(const struct dataplane *dataplane, interface_index_t interface);

uint32_t dataplane_worker_count(const struct dataplane *dataplane);
struct traffic dataplane_worker_traffic(const struct dataplane *dataplane, uint32_t worker,
					interface_index_t interface);
