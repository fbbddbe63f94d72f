/* The daemon's parts, which all run on the control lcore. */
#pragma once

#include <sched.h>

#include "drivers/kernel_tap.h"
#include "mgmt/metrics/exporter.h"
#include "mgmt/server.h"
#include "router/auth_sequence.h"
#include "router/forwarder.h"
#include "router/kernel_interfaces.h"
#include "router/kernel_tables.h"
#include "router/redistribution.h"
#include "router/static_routes.h"

struct reload {
	struct timer timer; /* runs while one is under way */
	bool is_dry_run, is_accepted, is_wanted_again;
	uint32_t new_ports;
	struct reload_outcome *outcome;

	/* The thread's, until it sets `is_read`. */
	struct config *next;
	struct changes changes;
	FILE *errors; /* writes `faults` */
	char *faults;
	size_t faults_size;
	char *warnings;
	atomic_bool is_read;
};

enum restarter_stage {
	RESTARTER_IDLE,
	RESTARTER_CHECKING, /* the installed program reads the configuration */
	RESTARTER_ASKING,   /* the neighbours for help */
	RESTARTER_READY,    /* the routes are saved */
};

struct restarter {
	char program[PATH_MAX];
	cpu_set_t cpus;

	enum restarter_stage stage;
	uint64_t deadline, grace_ends_at;
	pid_t checker;
	int complaints_fd;
	bool keeps_tap;		/* the installed program has said that it takes the tap over */
	uint64_t checked_files; /* a fingerprint */
	struct restart_outcome *outcome;
	struct timer timer;
};

/* The routes from before a restart that OSPF has not yet confirmed. */
struct restored {
	uint32_t group_count, cursor;
	struct timer timer; /* runs while there are any */
};

struct router {
	const char *config_path;
	struct config *config;
	struct reload reload;
	struct restarter restarter;
	struct restored restored;

	struct loop loop;
	struct interface_table interfaces;
	struct rib rib;
	struct forwarder forwarder;
	struct kernel_interfaces kernel_interfaces;
	struct kernel_tap tap;
	struct ospf *ospf;
	struct auth_sequence auth_sequence;
	struct static_review statics;
	struct redistribution redistribution;
	struct kernel_tables kernel_tables;
	struct bfd bfd;
	struct timer bfd_review;
	uint32_t bfd_stamp; /* marks the sessions that the last review wanted */

	struct view view;
	struct server server;
	struct exporter exporter;
	bool lacks_metrics; /* a restart has gone on without them */

	int signal_fd;
	struct timer heartbeat;

	uint64_t stop_by; /* 0 while running */
	bool has_failed;
};

static inline uint64_t router_now(const struct router *router)
{
	return router->loop.timers.now;
}

/*
 * Takes over the configuration, and runs until SIGTERM or SIGINT. Returns false, after logging why,
 * on failure.
 */
bool router_run(struct config *config, const char *path);
