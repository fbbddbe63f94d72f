/* A token bucket on the time stamp counter, taken from a batch at a time. */
#pragma once

#include <stdint.h>

#include "base/memory.h"

struct policer {
	uint64_t full_at; /* when all that has been taken is back */
};

/* How many of `wanted` may pass. Each costs `cost` ticks; at no cost there is no limit. */
static inline uint32_t policer_take(struct policer *policer, uint64_t now, uint64_t cost,
				    uint32_t burst, uint32_t wanted)
{
	uint64_t owed = policer->full_at > now ? policer->full_at - now : 0;

	if (cost == 0)
		return wanted;

	uint64_t allowed =
		owed < cost * burst ? LESSER(burst - (owed + cost - 1) / cost, wanted) : 0;

	policer->full_at = now + owed + allowed * cost;
	return (uint32_t)allowed;
}
