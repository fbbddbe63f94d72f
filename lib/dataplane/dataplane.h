/*
 * What workers and the control lcore share. Workers only read the tables; each owns its queues
 * and its counters. The functions here are for the control lcore.
 */
#pragma once

#include <rte_mbuf.h>
#include <rte_ring.h>

#include "base/bitmap.h"
#include "dataplane/counters.h"
#include "dataplane/doorbell.h"
#include "dataplane/groups.h"
#include "dataplane/headers.h"
#include "dataplane/neigh.h"
#include "dataplane/params.h"
#include "dataplane/policer.h"
#include "net/interfaces.h"

#define MAX_MONITORS 8
#define BURST FIB_MAX_BURST /* a set of frames is one word */
#define NO_QUEUE UINT16_MAX
#define TAP_PORT MAX_PORTS /* for its policers */

#define CONTROL_RING_SIZE 2048
#define DATA_RING_SIZE 1024

/* A started DPDK port. */
struct port_device {
	uint16_t id;
	uint16_t queues;	/* for receiving, and as many for sending */
	bool has_control_queue; /* one more to receive from, for OSPF, BFD and ARP */
	bool checks_checksums;
	/* By queue: readable when a frame waits. NULL if the driver has no such thing. */
	const int *wake_fds;
};

struct port {
	struct port_device device; /* changes only while the port is paused */
	struct rte_mempool *mbufs;
	struct worker *ring_worker;    /* has queue 0, and sends what is in the two rings */
	struct rte_ring *control_ring; /* OSPF, BFD and ARP, which go before all else */
	struct rte_ring *data_ring;    /* the rest from senders that have no queue on the port */
	atomic_uint vlan_count;
	_Atomic uint16_t interfaces[VLAN_COUNT]; /* by VLAN; 0 is for frames without a tag */
};

/* The workers' copy of an interface, with what only they need. */
struct dataplane_interface {
	/* The vector paths load these sixteen bytes at once. */
	uint64_t mac;	    /* see mac_pack() */
	uint32_t broadcast; /* 0 if the subnet has none */
	struct prefix address;

	uint16_t mtu;
	uint16_t port;
	uint16_t vlan;
	_Atomic uint16_t open_mtu; /* the MTU while the link is up, and 0 while it is down */
	bool is_kernel;
	atomic_bool has_further_addresses;
};

/* Each has one writer. */
typedef _Atomic uint64_t counter_t;

static inline void counter_add(counter_t *counter, uint64_t amount)
{
	atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
			      memory_order_relaxed);
}

/* Frames count from their Ethernet header on, without a VLAN tag or the FCS. */
struct traffic_counter {
	counter_t packets, bytes;
};

static inline void traffic_add(struct traffic_counter *counter, uint32_t packets, uint32_t bytes)
{
	counter_add(&counter->packets, packets);
	counter_add(&counter->bytes, bytes);
}

static inline uint32_t frames_bytes(struct rte_mbuf *const *frames, uint32_t count)
{
	uint32_t bytes = 0;

	for (uint32_t i = 0; i < count; i++)
		bytes += frames[i]->pkt_len;
	return bytes;
}

struct batch {
	uint32_t count;
	uint32_t bytes; /* of one for a port; see transmit_frames() */
	struct rte_mbuf *packets[BURST];
};

struct worker {
	struct dataplane *dataplane;
	uint32_t index;
	uint32_t running_ports, traces, captures; /* as they were when this round began */
	/* Its first on each port, or NO_QUEUE. It sends on that one. */
	uint16_t queue[MAX_PORTS];
	uint32_t blocked_ports; /* whose control ring waits for room */
	uint64_t give_up_at[MAX_PORTS];

	/* What the burst in hand has become. */
	uint32_t ports_to_flush, punts_to_flush;
	struct batch outgoing[MAX_PORTS];
	struct batch punts[PUNT_COUNT];
	struct batch crossing;

	int tap_fd; /* as it was when this round began */
	uint64_t read_tap_at;

	struct policer policers[TAP_PORT + 1][PUNT_COUNT];
	struct traffic_counter received[TAP_INTERFACE + 1], sent[TAP_INTERFACE + 1];
	counter_t punted[PUNT_COUNT];
	counter_t drops[DROP_COUNT];
	struct doorbell doorbell __rte_cache_aligned;
} __rte_cache_aligned;

struct dataplane {
	struct dataplane_params params;
	const struct vector_path *vectors; /* NULL for none */
	struct fib fib;
	struct groups groups;
	struct neigh_cache neighs;
	struct rte_rcu_qsbr *rcu;
	struct rte_ring *punts[PUNT_COUNT];
	_Atomic uint64_t punt_costs[PUNT_COUNT];
	struct worker *workers;

	atomic_uint running_ports;
	atomic_uint traces, captures; /* a bit for each of `monitors` */
	struct monitor *monitors[MAX_MONITORS];
	atomic_uint port_changes;
	atomic_bool is_stopping;
	atomic_int tap_fd; /* -1 for none */
	uint8_t tap_header[ETHER_SIZE];
	atomic_bool is_tap_crossed; /* there are kernel interfaces */
	struct dataplane_interface interfaces[MAX_INTERFACES] __rte_cache_aligned;
	struct port ports[MAX_PORTS];

	/* Written by the control lcore. */
	counter_t drops[DROP_COUNT] __rte_cache_aligned;
	struct doorbell doorbell __rte_cache_aligned;
};

size_t dataplane_memory_needed(const struct dataplane_params *params);
/* How many mbufs the rings and batches can hold at once. */
uint32_t dataplane_mbufs_needed(uint32_t ports, uint32_t workers);

/* Returns NULL if DPDK has too little memory. The CPU must have the chosen vectors. */
struct dataplane *dataplane_create(const struct dataplane_params *params);
void dataplane_destroy(struct dataplane *dataplane);
void dataplane_set_punt_rates(struct dataplane *dataplane, const uint32_t rates[PUNT_COUNT]);

/* The workers take the lcores after the main one. */
void dataplane_start(struct dataplane *dataplane);
/* They send what is left in the control rings first. */
void dataplane_stop(struct dataplane *dataplane);
/* Returns when every worker has seen all changes made so far. */
void dataplane_settle(struct dataplane *dataplane);

bool dataplane_has_punts(const struct dataplane *dataplane);

static inline bool dataplane_link_is_up(const struct dataplane *dataplane,
					interface_index_t interface)
{
	return atomic_load_explicit(&dataplane->interfaces[interface].open_mtu,
				    memory_order_acquire) != 0;
}

/* A punted frame has no VLAN tag, and carries the interface on which it came and its flow. */
static inline uint32_t punted_interface(const struct rte_mbuf *frame)
{
	return frame->hash.fdir.hi;
}

static inline uint32_t punted_flow(const struct rte_mbuf *frame)
{
	return frame->hash.fdir.lo;
}
