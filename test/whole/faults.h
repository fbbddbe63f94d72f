/* Makes a chosen use of a resource fail. The linker routes those uses through faults.c. */
#pragma once

#include "dataplane/dataplane.h"

enum fault {
	FAULT_NONE,
	FAULT_HEAP,
	FAULT_MBUF,
	FAULT_RING,
	FAULT_ROUTE, /* rte_fib and rte_lpm */
	FAULT_HASH,  /* the database and the neighs */
	FAULT_ID,    /* groups, ECMP sets and neighs */
	FAULT_KINDS,
};

struct fault_plan {
	enum fault kind;
	uint64_t first, count; /* among its uses from now on */
	uint64_t every;
};

void faults_begin(struct dataplane *dataplane, struct fault_plan plan);
/* Returns how many uses have failed. */
uint64_t faults_end(struct dataplane *dataplane);

/* Counts as one use of all rings, which take nothing until the next if it fails. */
void faults_use_rings(struct dataplane *dataplane);
