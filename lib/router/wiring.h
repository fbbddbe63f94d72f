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

/* Whether the interface with this number is the same link in the planned configuration. */
bool wiring_keeps(const struct config *old, const struct config *new, uint32_t index);

/*
 * The new ports must have their buffers and rings. The old configuration may go afterwards.
 * Returns false if a table had no room for an interface's entries.
 */
bool wiring_apply(struct forwarder *forwarder, const struct config *config,
		  const struct wiring_plan *plan);

/* Tells an open device the addresses and VLANs of its interfaces. */
void wiring_admit(struct forwarder *forwarder, uint32_t port);

/* Gives a port's interfaces the MTU that its device now allows. Returns whether one has changed. */
bool wiring_follow_mtu(struct forwarder *forwarder, uint32_t port);
