/*
 * DPDK memory for large tables where there are no hugepages. DPDK's own is then in small shared
 * pages, on which a look-up in a table of a million misses the TLB. This heap asks the kernel for
 * transparent huge pages instead.
 */
#pragma once

#include <rte_malloc.h>

#define TABLE_HEAP "tables"

/* The socket ID that selects it, or SOCKET_ID_ANY if there is none. */
static inline int table_heap_socket(void)
{
	return rte_malloc_heap_get_socket(TABLE_HEAP);
}
