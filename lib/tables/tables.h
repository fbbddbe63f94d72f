/* The RIB's forwarder on DPDK: it writes routes and groups into the workers' tables. */
#pragma once

#include "rib/rib.h"
#include "tables/paths.h"

struct table_group {
	uint32_t number; /* in the workers' tables; 0 while none is free */
	uint32_t set;
	bool is_blackhole;
};

struct tables {
	struct ip_stack *stack;
	struct paths paths;
	VEC(struct table_group) groups; /* by the RIB's numbers */
	struct timer retry;
};

/* Returns what rib_init() needs. The RIB is only read, and not before that call. */
struct rib_forwarder tables_init(struct tables *tables, struct ip_stack *stack,
				 const struct rib *rib);
void tables_free(struct tables *tables);

/* Tells the workers and ARP, and moves flows among equal paths without waiting for new routes. */
void tables_set_link(struct tables *tables, interface_index_t interface, bool is_up);
