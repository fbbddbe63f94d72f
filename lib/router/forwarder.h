/* All that forwards packets, built from a configuration: DPDK, the ports, the tables and ARP. */
#pragma once

#include "config/config.h"
#include "rib/rib.h"
#include "router/devices.h"

struct forwarder_hooks {
	void *context;
	void (*on_ospf)(void *context, uint32_t interface, const uint8_t *ip);
	/* Must pass the change on to rib_set_link(). */
	void (*on_link)(void *context, uint32_t interface, bool is_up);
};

struct forwarder {
	const struct config *config;
	struct forwarder_hooks hooks;
	struct devices devices;
	struct dataplane *dataplane;
	struct timers timers;
	struct ip_stack stack;
	struct rib rib;
};

/* Starts DPDK, so it works once in a process. Links are down, and workers not yet running. */
bool forwarder_start(struct forwarder *forwarder, const struct config *config,
		     const struct forwarder_hooks *hooks);
void forwarder_stop(struct forwarder *forwarder);

/* Takes a bounded number of frames from each ring. Returns how many in all. */
uint32_t forwarder_serve_punts(struct forwarder *forwarder);
