/* How much of DPDK's memory a configuration needs, and the pools of mbufs that are made from it. */
#pragma once

#include "config/config.h"
#include "router/devices.h"

struct dataplane_params sizes_of_dataplane(const struct config *config);

/* The devices of the configuration's ports have been prepared. */
void sizes_add_needs(const struct config *config, const struct devices *devices,
		     struct eal_needs *needs);

/* Gives each device the pool on its NUMA node. Returns false if memory is short. */
bool sizes_create_pools(const struct config *config, struct devices *devices);
