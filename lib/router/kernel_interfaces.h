/* Follows Linux's interfaces, and gives the router those that its kernel entries take. */
#pragma once

#include "base/local_problem.h"
#include "config/config.h"
#include "linux/link_feed.h"
#include "linux/link_sockets.h"

struct router;

struct kernel_interfaces {
	struct link_feed feed;
	struct socket_hub hub;
	struct map indices; /* by ifindex, plus one */
	struct local_problems refusals;
	bool needs_matching;
};

/* After the forwarder has started, and before OSPF does. It also settles the router ID. */
bool kernel_interfaces_start(struct router *router);
void kernel_interfaces_add_tasks(struct router *router);

/* For a reload, after wiring_plan(): gives `next` its kernel interfaces. Logs why it fails. */
bool kernel_interfaces_plan(struct router *router, struct config *next, bool is_dry_run);
/* When the forwarder has followed the configuration, and before links are reviewed. */
void kernel_interfaces_follow_config(struct router *router);
bool kernel_interfaces_are_settled(const struct router *router);

/* At each poll of the devices: tries again what has failed, and adds to their problems. */
void kernel_interfaces_tend(struct router *router);
