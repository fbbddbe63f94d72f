/* All that forwards packets, built from a configuration: DPDK, the ports, the tables and ARP. */
#pragma once

#include "base/local_problem.h"
#include "config/config.h"
#include "loop/loop.h"
#include "router/devices.h"
#include "tables/tables.h"

struct forwarder_hooks {
	void *context;
	void (*on_ospf)(void *context, interface_index_t interface, const uint8_t *ip);
	/* Must pass the change on to forwarder_set_link(). */
	void (*on_link)(void *context, interface_index_t interface, bool is_up);
	/* An interface's `ospf.mtu` in the configuration has followed its device. May be NULL. */
	void (*on_mtu)(void *context);
	/* After each look at the devices, with `problems` just filled anew. May be NULL. */
	void (*on_poll)(void *context);
};

struct forwarder {
	/* Its owner's. */
	struct timers *timers;
	struct interface_table *interfaces;
	struct rib *rib;

	const struct config *config;
	struct forwarder_hooks hooks;
	struct devices devices;
	struct local_problems problems;
	bool has_carrier[MAX_INTERFACES]; /* of kernel interfaces; its owner sets it */
	struct dataplane *dataplane;	  /* NULL if it has started without bypass interfaces */
	struct ip_stack stack;
	struct tables tables;

	/* While it starts in a restart: the neighbours count on it, so no device may stop it. */
	bool is_resuming;
	struct rte_mempool *first_pool;
	bool can_share_memory;
};

/* Returns what rib_init() needs, which must come before forwarder_start(). */
struct rib_forwarder forwarder_init(struct forwarder *forwarder, struct timers *timers,
				    struct interface_table *interfaces, struct rib *rib);

/* Logs why not. */
bool forwarder_has_vectors(const struct config *config);

/*
 * Starts DPDK, so it works once in a process. Links are down, workers are not yet running, and
 * static routes and kernel interfaces are left to the caller.
 */
bool forwarder_start(struct forwarder *forwarder, struct config *config,
		     const struct forwarder_hooks *hooks);
void forwarder_stop(struct forwarder *forwarder);

/* The steps to another configuration, after wiring_plan(). Only the last changes anything. */
struct wiring_plan;
bool forwarder_can_follow(const struct forwarder *forwarder, const struct config *config,
			  const struct wiring_plan *plan);
bool forwarder_provide(struct forwarder *forwarder, struct wiring_plan *plan);
bool forwarder_follow(struct forwarder *forwarder, const struct config *config,
		      const struct wiring_plan *plan);

/* Calls on_link() if the interface should be up and is not, or the other way round. */
void forwarder_review_link(struct forwarder *forwarder, uint32_t index);
void forwarder_set_link(struct forwarder *forwarder, uint32_t index, bool is_up);
void forwarder_shut(struct forwarder *forwarder, uint32_t index, bool is_shut);

/* Only with a data plane. Follows the links, and takes a bounded number of frames from the workers
 * in each turn. */
struct loop_task forwarder_task(struct forwarder *forwarder);
