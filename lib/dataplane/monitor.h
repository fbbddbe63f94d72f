/*
 * Lets an operator see frames: a capture copies them as they arrive and leave, and a trace notes
 * what a worker decides. While there is none, a worker tests one word for each burst.
 */
#pragma once

#include <pcap/pcap.h>

#include "dataplane/classify.h"

#define MAX_SIGHTING_BYTES 9240

/* One frame, without its VLAN tag. */
struct sighting {
	uint64_t time_ns; /* since 1970 */
	uint32_t length, stored;
	uint16_t interface, worker;
	bool is_outgoing;

	/* For a trace. */
	struct verdict verdict;
	struct next_hop hop;
	bool was_looked_up;

	uint8_t bytes[MAX_SIGHTING_BYTES];
} __rte_aligned(16);

struct monitor {
	/* Set by the caller. */
	bool is_trace;
	interface_index_t interface;   /* or NO_INTERFACE for all */
	const struct bpf_insn *filter; /* or NULL */
	uint32_t snap_length;
	_Atomic int64_t wanted; /* how many more */

	struct rte_ring *ring;
	_Atomic uint64_t missed; /* for want of room in the ring */
	uint32_t place;
};

/* Whether a filter is safe for workers to run. */
bool monitor_accepts(const struct bpf_insn *filter, uint32_t length);

/* Returns false if MAX_MONITORS are running. */
bool monitor_start(struct dataplane *dataplane, struct monitor *monitor);
/* Returns when no worker touches it any more. What it holds may still be taken. */
void monitor_stop(struct dataplane *dataplane, struct monitor *monitor);
void monitor_free(struct monitor *monitor);

bool monitor_take(struct monitor *monitor, struct sighting *sighting);

/* For workers. */
void monitors_capture(const struct worker *worker, interface_index_t interface, bool is_outgoing,
		      const struct rte_mbuf *frame);
void monitors_trace(const struct worker *worker, interface_index_t interface,
		    const struct rte_mbuf *frame, struct verdict verdict, bool was_looked_up);
