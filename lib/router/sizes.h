/* How much of DPDK's memory a configuration needs, and the pools of mbufs that are made from it. */
#pragma once

#include "config/config.h"

struct dataplane_params sizes_of_dataplane(const struct config *config);

/* `devices` are those of the configuration's ports, prepared. It sets their `spare_mbufs`. */
void sizes_add_needs(const struct config *config, struct device *devices, struct eal_needs *needs);

/* Gives each device the pool on its NUMA node. Returns false if memory is short. */
bool sizes_create_pools(const struct config *config, struct device *devices);

/* For a device that is added later. `first` is port 0's pool, or NULL. */
bool sizes_find_pool(struct device *device, uint32_t port, struct rte_mempool *first);
