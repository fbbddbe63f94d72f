/*
 * Many routers of the real protocol code in one process, on virtual time. Each is given as a
 * configuration, and interfaces whose devices have the same name share a network.
 * With SPATE_TRACE set, the routers' logs are printed.
 */
#pragma once

#include "ospf/ospf.h"
#include "ospf/state/instance.h"
#include "ospf/v2.h"
#include "support/check.h"
#include "support/text.h"

#define SIM_EPOCH 1800000000 /* the wall clock at time 0 */

struct sim_port {
	struct sim_router *router;
	const struct interface_config *config;
	struct sim_segment *segment; /* NULL for a loopback */
	bool is_up;
	uint32_t latency_ms; /* added on the way to it */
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

/* What the daemon keeps across a graceful restart. */
struct sim_saved {
	bool is_kept, is_drained;
	uint64_t grace_ends_at;
	VEC(struct adjacency) adjacencies;
	VEC(struct roles) roles;
	struct map routes;
	VEC(struct sim_group) groups;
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
	struct map preferences; /* the unusual ones */
	VEC(struct sim_group) groups;
	uint32_t route_changes, group_changes, detail_reports;
	struct sim_saved saved;
};

struct sim_faults {
	uint32_t loss_percent, duplicate_percent;
	uint32_t jitter_ms; /* added to a delay of 1 ms, which reorders packets */
};

struct sim {
	struct timers timers;
	uint64_t seed, random;
	struct sim_faults faults;
	bool keeps_logs;
	uint32_t to_the_letter; /* for every router; see ospf/state/departures.h */
	uint32_t link_changes;	/* counts ports, starts, ends and reloads */
	uint64_t packets_sent;
	VEC(struct sim_router *) routers;
	VEC(struct sim_segment *) segments;

	/* Sees each packet that a router sends, and returns whether it travels on. */
	bool (*tap)(void *context, struct sim_router *sender, const struct ospf_datagram *datagram);
	void *tap_context;
	/* Hears of each stretch of time in which nothing happens. */
	void (*on_time)(void *context, uint64_t milliseconds);
	void *time_context;
};

struct sim *sim_create(uint64_t seed);
void sim_destroy(struct sim *sim);

/* The router is not started yet, so its configuration can still be changed. */
struct sim_router *sim_add_config(struct sim *sim, struct config *config);
PRINTF_LIKE(2) struct sim_router *sim_add(struct sim *sim, const char *format, ...);

/* Frees the old configuration. An interface's number is its place in the new one. */
void sim_reload(struct sim_router *router, struct config *config);
PRINTF_LIKE(2) void sim_reload_text(struct sim_router *router, const char *format, ...);

void sim_start(struct sim_router *router);
void sim_start_all(struct sim *sim);
/* Starts each within 10 s and gives each port a latency, so that no two timers are in step. */
void sim_start_skewed(struct sim *sim, uint64_t *random);
/* Without a word to its neighbours. */
void sim_kill(struct sim_router *router);
/*
 * Asks for help, waits for that to be acknowledged, and stops. The router goes on forwarding by its
 * old routes, and the next sim_start() is a graceful one.
 */
void sim_leave_gracefully(struct sim_router *router, uint32_t grace_seconds);
void sim_set_drained(struct sim_router *router, bool is_drained);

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
/* That route's preference, or 0. */
uint32_t sim_preference(const struct sim_router *router, struct prefix prefix);
/* The longest match among those and the ones that a restart has kept, or NULL. */
const struct sim_group *sim_lookup(const struct sim_router *router, uint32_t address,
				   struct prefix *match);
