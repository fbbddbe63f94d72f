/*
 * Many routers of the real protocol code in one process, on virtual time. Each is given as a
 * configuration, and interfaces whose devices have the same name share a network.
 * With SPATE_TRACE set, the routers' logs are printed.
 */
#pragma once

#include "ospf/ospf.h"
#include "support/check.h"
#include "support/text.h"

#define SIM_EPOCH 1800000000 /* the wall clock at time 0 */

struct sim_port {
	struct sim_router *router;
	const struct interface_config *config;
	struct sim_segment *segment; /* NULL for a loopback */
	bool is_up;
};

struct sim_segment {
	char *name;
	VEC(struct sim_port *) ports;
	bool is_silent; /* loses everything, though the links stay up */
};

struct sim_group {
	bool is_set;
	uint32_t count, routes;
	struct next_hop *hops;
};

struct sim_router {
	struct sim *sim;
	uint32_t number;
	struct config *config;
	struct ospf_params params;
	struct sim_port *ports;		  /* beside the configured interfaces */
	VEC(struct sim_port *) old_ports; /* packets may still fly towards them */
	struct ospf *ospf;		  /* NULL while it is stopped */
	struct timer wake;
	uint32_t auth_sequence;
	bool is_congested, saw_corruption;
	struct text log;

	/* What it has told its host. */
	struct map routes;
	VEC(struct sim_group) groups;
	uint32_t route_changes, group_changes;
};

struct sim_faults {
	uint32_t loss_percent, duplicate_percent;
	uint32_t jitter_ms; /* added to a delay of 1 ms, which reorders packets */
};

struct sim {
	struct timers timers;
	uint64_t random;
	struct sim_faults faults;
	bool keeps_logs;
	VEC(struct sim_router *) routers;
	VEC(struct sim_segment *) segments;

	/* Sees each packet that a router sends, and returns whether it travels on. */
	bool (*tap)(void *context, struct sim_router *sender, const struct ospf_datagram *datagram);
	void *tap_context;
};

struct sim *sim_create(uint64_t seed);
void sim_destroy(struct sim *sim);

/* The router is not started yet, so its configuration can still be changed. */
struct sim_router *sim_add_config(struct sim *sim, struct config *config);
PRINTF_LIKE(2) struct sim_router *sim_add(struct sim *sim, const char *format, ...);

/* Frees the old configuration. An interface's number is its place in the new one. */
void sim_reload(struct sim_router *router, struct config *config);

void sim_start(struct sim_router *router);
void sim_start_all(struct sim *sim);
/* Without a word to its neighbours. */
void sim_kill(struct sim_router *router);

void sim_set_port(struct sim_port *port, bool is_up);
struct sim_segment *sim_segment(struct sim *sim, const char *name);
/* Takes every link on it down or up. */
void sim_set_segment(struct sim *sim, const char *name, bool is_up);

void sim_run(struct sim *sim, uint64_t milliseconds);

static inline uint64_t sim_now(const struct sim *sim)
{
	return sim->timers.now;
}

/* After a test has called into a router's protocol by itself. */
void sim_wake(struct sim_router *router);

/* The installed route for exactly this prefix, or NULL. */
const struct sim_group *sim_route(const struct sim_router *router, struct prefix prefix);
