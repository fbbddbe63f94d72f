/*
 * The router's interfaces, by number, as the control lcore knows them. A forwarder keeps its own
 * copy of what it needs.
 */
#pragma once

#include "base/address.h"

#define MAX_INTERFACES 1024
#define NO_INTERFACE UINT16_MAX
/* Of all interfaces together, beyond the first of each. They must fit in a router-LSA. */
#define MAX_FURTHER_ADDRESSES 2048

#define INTERFACE_NAME_SIZE 64

struct net_interface {
	char name[INTERFACE_NAME_SIZE];
	char entry[INTERFACE_NAME_SIZE]; /* the name of the pattern that it comes from, or empty */
	struct prefix address;
	uint32_t ifindex; /* Linux's number, if Linux keeps it; else 0 */
	bool is_kernel;	  /* even while Linux has no such interface */
	bool is_loopback;
	bool is_up;
	bool is_shut; /* the operator has taken it down */
};

struct interface_table {
	struct net_interface at[MAX_INTERFACES];
	uint32_t next_index; /* where the search for a free number begins */
};

/* It begins down. */
static inline void interfaces_add(struct interface_table *table, uint32_t index,
				  struct prefix address, bool is_loopback)
{
	table->at[index] = (struct net_interface){ .address = address, .is_loopback = is_loopback };
	table->next_index = index + 1;
}

/* Its kind stays known, since routes through it last a moment longer. */
static inline void interfaces_remove(struct interface_table *table, uint32_t index)
{
	table->at[index].is_up = table->at[index].is_shut = false;
}
