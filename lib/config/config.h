/* The configuration file, read and checked. docs/configuration.md is its reference. */
#pragma once

#include <stdio.h>

#include "base/log.h"
#include "config/routes.h"
#include "dataplane/params.h"
#include "drivers/device.h"
#include "linux/routes/params.h"
#include "net/interfaces.h"
#include "ospf/params.h"
#include "policy/filter.h"

struct arp_config {
	ipv4_t address;
	struct mac mac;
};

/* An entry of the file, or one of the interfaces that a kernel entry stands for. */
struct interface_config {
	char *name;
	char *device; /* NULL for a loopback; a kernel entry's may be a pattern */
	enum linux_driver driver;
	bool is_optional; /* the router starts without the device */
	uint32_t vlan;	  /* 0 for none */
	uint32_t port;	  /* one for each device; NO_PORT for a loopback or a kernel interface */
	struct prefix address;	      /* zero if a kernel interface has none */
	VEC(struct prefix) addresses; /* the further ones */
	struct mac mac;		      /* zero if not set */
	uint32_t mtu;		      /* 0 if not set */
	VEC(struct arp_config) arp;
	bool has_ospf;
	bool has_network; /* the file gives the network type */
	struct interface_params ospf;

	uint32_t place;	  /* of its entry in the file */
	uint32_t ifindex; /* of a kernel interface that Linux has; otherwise 0 */
	uint32_t serial;  /* differs between Linux interfaces that have had the same ifindex */
};

static inline bool interface_is_kernel(const struct interface_config *interface)
{
	return interface->driver == DRIVER_KERNEL;
}

/* Whether OSPF sends and receives on it. */
static inline bool interface_speaks(const struct interface_config *interface)
{
	return interface->has_ospf && interface->address.length > 0 && !interface->ospf.passive &&
	       !interface->ospf.loopback;
}

/* Place 0 is `address`, and the further ones follow. */
static inline struct prefix interface_address_at(const struct interface_config *interface,
						 uint32_t place)
{
	return place == 0 ? interface->address : interface->addresses.items[place - 1];
}

bool interface_has_address(const struct interface_config *interface, ipv4_t address);
bool interface_is_pattern(const struct interface_config *entry);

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

	VEC(struct interface_config) interfaces; /* the file's entries */
	/*
	 * The interfaces in use, by `ospf.index`. That and `port` count from 0, until a reload
	 * matches them to those in use. A kernel entry is not among them: the router adds and frees
	 * the interfaces that it stands for.
	 */
	struct interface_config *by_index[MAX_INTERFACES];
	bool has_router_id; /* the file gives one */
	VEC(struct static_route_config) static_routes;
	struct map static_prefixes; /* the place of each one's first route, plus one */
	VEC(struct filter) filters;
	struct redistribution_config redistribution;
	struct kernel_params kernel;
	struct ospf_params ospf; /* without the interfaces, which need their devices' MTUs */

	char *warnings; /* a line each, as `FILE:LINE: warning: what is odd` */
};

/* Touches nothing but the file. On faults it prints them all to `errors` and returns NULL. */
struct config *config_load(const char *path, FILE *errors);
void config_unload(struct config *config);
/* The first few. */
void config_log_warnings(const struct config *config);

bool config_has_kernel_interfaces(const struct config *config);
/* Loopbacks without a device count, since only DPDK's tables know them. */
bool config_has_bypass_interfaces(const struct config *config);
/* The highest address of a loopback in use, or else of any interface in use; 0 if there is none. */
router_id_t config_choose_router_id(const struct config *config);

/* The interface in use that has this name, or NULL. */
struct interface_config *config_interface_named(const struct config *config, const char *name);
/* The one in use with the next index, or NULL. `after` is NULL for the first. */
struct interface_config *config_next_interface(const struct config *config,
					       const struct interface_config *after);

#define each_interface(interface, config) \
	for (struct interface_config *interface = NULL; \
	     (interface = config_next_interface(config, interface)) != NULL;)

bool config_has_interface_in(const struct config *config, uint32_t area);

/* The prefix's static route that follows this one, or after NULL its first. NULL at the end. */
static inline const struct static_route_config *
config_next_static(const struct config *config, struct prefix prefix,
		   const struct static_route_config *after)
{
	if (after != NULL)
		return after->next != 0 ? &config->static_routes.items[after->next] : NULL;

	const uint32_t place = map_get(&config->static_prefixes, prefix_key(prefix));

	return place != 0 ? &config->static_routes.items[place - 1] : NULL;
}

#define each_static_route(route, config, prefix) \
	for (const struct static_route_config *route = NULL; \
	     (route = config_next_static(config, prefix, route)) != NULL;)

/* With the list of interfaces, which the caller frees. */
struct ospf_params config_ospf_params(const struct config *config);
