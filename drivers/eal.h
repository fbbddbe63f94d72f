/* Starting DPDK. Failures are logged with what to do about them. */
#pragma once

#include <stdbool.h>

#include "base/vec.h"

#define CPU_ANY UINT32_MAX

enum hugepages_choice {
	HUGEPAGES_AUTO,
	HUGEPAGES_ON,
	HUGEPAGES_OFF,
};

struct eal_params {
	uint32_t control_cpu;
	VEC(uint32_t) worker_cpus; /* if empty, one worker on a CPU of our choice */
	enum hugepages_choice hugepages;
	VEC(char *) extra_args;
};

struct eal_needs {
	int node; /* the NUMA node whose CPUs are best, or SOCKET_ID_ANY */
	size_t memory;
	size_t buffers; /* beside that, for mbufs */
	size_t tables;	/* beside that, for what asks for table_heap_socket() */
	/* A driver passes all DPDK's memory on as files, so there can be no heap for tables. */
	bool is_memory_shared;
	VEC(const char *) pci_devices;
	size_t hugepages_to_come; /* for eal_can_start(): bytes that will be free by then */
};

static inline uint32_t eal_worker_count(const struct eal_params *params)
{
	return GREATER(params->worker_cpus.count, 1);
}

/* The calling thread becomes the control lcore. */
bool eal_start(const struct eal_params *params, const struct eal_needs *needs);

/* In place of eal_start(): no worker, device or hugepage, only memory for the tables. */
bool eal_start_without_ports(const struct eal_params *params, size_t tables);
bool eal_can_start_without_ports(const struct eal_params *params);

/* What can be known without starting. It forks, so the process must have one thread. */
bool eal_can_start(const struct eal_params *params, const struct eal_needs *needs);

/* Moves the calling thread to the CPUs that have no lcore, if there are any. */
void eal_leave_lcores(void);
