/*
 * What workers and the control lcore share. Workers only read the tables; each owns its queues
 * and its counters. Everything here but the workers' loop is called on the control lcore.
 */
#pragma once

#include <rte_mbuf.h>
#include <rte_ring.h>

#include "dataplane/doorbell.h"
#include "dataplane/drops.h"
#include "dataplane/groups.h"
#include "dataplane/stations.h"

#define MAX_PORTS RTE_MAX_ETHPORTS
#define MAX_INTERFACES 1024
#define MAX_WORKERS 64
#define BURST FIB_MAX_BURST
#define NO_PORT UINT16_MAX
#define NO_QUEUE UINT16_MAX

/* The rings to the control lcore, in the order in which it serves them (RFC 4222 2). */
enum punt {
	PUNT_URGENT, /* Hellos and acknowledgements */
	PUNT_ARP,
	PUNT_OSPF,
	PUNT_LOCAL,	/* anything else to one of our addresses */
	PUNT_EXCEPTION, /* in transit, but needs ICMP, ARP, fragmenting or its options handled */
	PUNT_COUNT,
};

enum idle_mode {
	IDLE_ADAPTIVE,
	IDLE_POLL,
};

struct port {
	uint16_t device; /* DPDK's port ID */
	uint16_t queues; /* for receiving, and as many for sending */
	uint16_t interface;
	int wake_fd; /* readable when a frame waits; -1 if the driver has no such thing */
	/* For senders without a queue on the port. The worker with queue 0 drains it. */
	struct rte_ring *outbox;
	struct worker *outbox_worker;
};

struct dataplane_interface {
	uint64_t mac; /* see mac_pack() */
	struct prefix address;
	uint32_t broadcast; /* 0 if the subnet has none */
	uint16_t mtu;
	uint16_t port;
	atomic_bool is_up;
};

/* Each has one writer. */
typedef _Atomic uint64_t counter_t;

static inline void counter_add(counter_t *counter, uint64_t amount)
{
	atomic_store_explicit(counter, atomic_load_explicit(counter, memory_order_relaxed) + amount,
			      memory_order_relaxed);
}

struct batch {
	uint32_t count;
	struct rte_mbuf *packets[BURST];
};

struct worker {
	struct dataplane *dataplane;
	uint32_t index;
	uint16_t queue[MAX_PORTS]; /* its own on each port, or NO_QUEUE */

	/* What the burst in hand has become. */
	uint32_t ports_to_flush; /* a bit for each */
	uint32_t punts_to_flush;
	struct batch outgoing[MAX_PORTS];
	struct batch punts[PUNT_COUNT];

	counter_t received[MAX_PORTS], sent[MAX_PORTS];
	counter_t drops[DROP_COUNT];
	struct doorbell doorbell __rte_cache_aligned;
} __rte_cache_aligned;

struct dataplane_params {
	enum fib_kind fib_kind;
	uint32_t routes;
	uint32_t blocks; /* /24s that hold longer prefixes */
	uint32_t groups;
	uint32_t worker_count;
	enum idle_mode idle;
	uint64_t flow_seed; /* differs between routers, so that they do not all split alike */
	struct rte_mempool *mbufs;
};

struct dataplane {
	struct dataplane_params params;
	struct fib fib;
	struct groups groups;
	struct stations stations;
	struct rte_rcu_qsbr *rcu;
	struct rte_ring *punts[PUNT_COUNT];

	uint32_t port_count, interface_count;
	struct port ports[MAX_PORTS];
	struct dataplane_interface interfaces[MAX_INTERFACES];
	struct worker *workers;
	atomic_bool is_stopping;

	/* Written by the control lcore. */
	counter_t drops[DROP_COUNT] __rte_cache_aligned;
	struct doorbell doorbell __rte_cache_aligned;
};

size_t dataplane_memory_needed(const struct dataplane_params *params);
/* How many mbufs the rings and batches can hold at once. */
uint32_t dataplane_mbufs_needed(uint32_t ports, uint32_t workers);

/* Returns NULL if DPDK has too little memory. */
struct dataplane *dataplane_create(const struct dataplane_params *params);
void dataplane_destroy(struct dataplane *dataplane);

/* Interfaces are numbered in the order added, and begin down. `port` is NULL for a loopback. */
bool dataplane_add_interface(struct dataplane *dataplane, struct prefix address, struct mac mac,
			     uint32_t mtu, const struct port *port);

/* The workers take the lcores after the main one. */
void dataplane_start(struct dataplane *dataplane);
/* They send what is left in the outboxes first. */
void dataplane_stop(struct dataplane *dataplane);

/* Takes the mbuf, and counts it if it is lost. Frames for one port stay in order. */
void dataplane_send(struct dataplane *dataplane, uint32_t interface, struct rte_mbuf *frame);
bool dataplane_is_congested(const struct dataplane *dataplane, uint32_t interface);
bool dataplane_has_punts(const struct dataplane *dataplane);

static inline void dataplane_count_drop(struct dataplane *dataplane, enum drop reason)
{
	counter_add(&dataplane->drops[reason], 1);
}

static inline bool dataplane_link_is_up(const struct dataplane *dataplane, uint32_t interface)
{
	return atomic_load_explicit(&dataplane->interfaces[interface].is_up, memory_order_relaxed);
}

/* A punted frame carries the interface on which it came. */
static inline uint32_t punted_interface(const struct rte_mbuf *frame)
{
	return frame->hash.usr;
}

uint64_t dataplane_drops(const struct dataplane *dataplane, enum drop reason);

struct traffic {
	uint64_t received, sent;
};

struct traffic dataplane_traffic(const struct dataplane *dataplane, uint32_t interface);
