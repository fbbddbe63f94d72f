/* The data plane's limits and settings. They need nothing of DPDK. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "dataplane/classes.h"

#define MAX_PORTS 32
#define MAX_WORKERS 64
#define MAX_QUEUES 64
#define VLAN_COUNT 4096
#define NO_PORT UINT16_MAX

enum fib_kind {
	FIB_RTE_FIB,
	FIB_RTE_LPM,
};

enum idle_mode {
	IDLE_ADAPTIVE,
	IDLE_POLL,
};

enum vector_kind {
	VECTORS_AUTO,
	VECTORS_NONE,
	VECTORS_SSE4,
	VECTORS_AVX2,
	VECTORS_AVX512,
	VECTOR_KINDS,
};

extern const char *const vector_names[VECTOR_KINDS + 1];

bool vectors_are_available(enum vector_kind kind);

struct dataplane_params {
	enum fib_kind fib_kind;
	uint32_t routes;
	uint32_t blocks; /* /24s that hold longer prefixes */
	uint32_t groups;
	uint32_t worker_count;
	enum idle_mode idle;
	enum vector_kind vectors;
	uint32_t flow_seed; /* differs between routers, so that they do not all split alike */
	uint32_t punt_rates[PUNT_COUNT]; /* a second, for each port and worker; 0 is no limit */
};
