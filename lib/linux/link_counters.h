/* Linux's traffic counters. They come from /proc, which unlike netlink never waits for a lock. */
#pragma once

#include <stdint.h>

struct link_counters {
	uint64_t rx_packets, tx_packets, rx_bytes, tx_bytes;
};

/* Calls `take` for each interface, with its name. */
void link_counters_read(void (*take)(void *context, const char *name,
				     struct link_counters counters),
			void *context);
