/* The daemon's parts, and the loop of the control lcore. */
#pragma once

#include "mgmt/server.h"
#include "router/auth_sequence.h"
#include "router/forwarder.h"

struct static_review {
	struct bitmap changed_links;
	uint32_t next, left; /* among the configuration's routes */
	struct timer timer;
};

struct router {
	const struct config *config;
	struct forwarder forwarder;
	struct ospf_params ospf_params;
	struct ospf *ospf;
	struct auth_sequence auth_sequence;
	struct static_review statics;
	struct view view;
	struct server server;

	uint64_t now;
	int signal_fd;

	uint64_t stop_by; /* 0 while running */
	bool has_failed;
};

/* Runs until SIGTERM or SIGINT. Returns false, after logging why, on failure. */
bool router_run(const struct config *config);
