/* The configuration file, read and checked. docs/configuration.md is its reference. */
#pragma once

#include <stdio.h>

#include "base/log.h"
#include "dataplane/params.h"
#include "drivers/device.h"
#include "net/interfaces.h"
#include "ospf/params.h"
#include "policy/filter.h"

struct arp_config {
	ipv4_t address;
	struct mac mac;
};

struct interface_config {
	char *name;
	char *device; /* NULL for a loopback */
	enum linux_driver driver;
	bool is_optional; /* the router starts without the device */
	uint32_t vlan;	  /* 0 for none */
	uint32_t port;	  /* one for each device; NO_PORT for a loopback */
	struct prefix address;
	struct mac mac; /* zero if not set */
	uint32_t mtu;	/* 0 if not set */
	VEC(struct arp_config) arp;
	bool has_ospf;
	struct interface_params ospf;
};

struct static_route_config {
	struct prefix prefix;
	ipv4_t via;
	char *interface_name;
	interface_index_t interface; /* found from the name, or from `via` */
	bool blackhole;
	bool has_ospf;
	struct external_params ospf;
};

struct config {
	char *hostname;
	char *control_socket;
	char *state_dir;
	char *metrics;	      /* NULL for none */
	char *host_interface; /* NULL for none */
	enum log_level log_level;
	uint32_t grace_period;
	uint32_t route_limit;
	uint32_t block_limit;
	uint32_t icmp_errors_per_second;

	struct eal_params eal;
	enum idle_mode idle;
	enum fib_kind lpm;
	enum vector_kind vectors;
	uint32_t punt_rates[PUNT_COUNT];

	uint32_t port_count;

	VEC(struct interface_config) interfaces;
	/* By `ospf.index`. That and `port` count from 0, until a reload matches them to those in
	 * use. */
	struct interface_config *by_index[MAX_INTERFACES];
	VEC(struct static_route_config) static_routes;
	VEC(struct filter) filters;
	struct ospf_params ospf; /* without the interfaces, which need their devices' MTUs */

	char *warnings; /* a line each, as `FILE:LINE: warning: what is odd` */
};

/* Touches nothing but the file. On faults it prints them all to `errors` and returns NULL. */
struct config *config_load(const char *path, FILE *errors);
void config_unload(struct config *config);
/* The first few. */
void config_log_warnings(const struct config *config);

bool config_has_interface_in(const struct config *config, uint32_t area);

/* With the list of interfaces, which the caller frees. */
struct ospf_params config_ospf_params(const struct config *config);
