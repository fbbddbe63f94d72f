/* Gives the forwarder the ports and interfaces of a configuration, and leaves alone what stays. */
#pragma once

#include "router/forwarder.h"

struct wiring_plan {
	uint32_t kept_ports, new_ports;
	struct device *devices; /* by port: the new ones, prepared */
	struct eal_needs needs;
};

/* What the interfaces on one of a configuration's ports ask of their device. */
void wiring_describe_device(const struct config *config, uint32_t port, struct device *device);

/*
 * Renumbers the configuration's ports and interfaces to match those in use, and sets its MTUs.
 * It changes nothing else. Returns false, after logging why, if a device cannot be used.
 */
bool wiring_plan(struct forwarder *forwarder, struct config *config, struct wiring_plan *plan);
void wiring_plan_free(struct wiring_plan *plan);

/* The next number that is free in `config`, and if possible among the `previous` too. */
uint32_t wiring_free_index(const struct interface_table *table,
			   struct interface_config *const *previous, const struct config *config);

/* Either may be NULL. */
bool wiring_is_same_link(const struct interface_config *a, const struct interface_config *b);
/* A point-to-point peer outside the subnet, or 0. */
ipv4_t wiring_outside_peer(const struct interface_config *interface);

/* Whether the interface with this number is the same link in the planned configuration. */
bool wiring_keeps(const struct config *old, const struct config *new, uint32_t index);

/*
 * The new ports must have their buffers and rings. The old configuration may go afterwards.
 * Returns false if a table had no room for an interface's entries.
 */
bool wiring_apply(struct forwarder *forwarder, const struct config *config,
		  const struct wiring_plan *plan);

/* The steps of that for one interface. `old` is the same link as it has been, or NULL. */
void wiring_remove(struct forwarder *forwarder, const struct interface_config *interface);
bool wiring_set(struct forwarder *forwarder, const struct interface_config *old,
		const struct interface_config *interface);

/* Tells an open device the addresses and VLANs of its interfaces. */
void wiring_admit(struct forwarder *forwarder, uint32_t port);

/* Gives a port's interfaces the MTU that its device now allows. Returns whether one has changed. */
bool wiring_follow_mtu(struct forwarder *forwarder, uint32_t port);
