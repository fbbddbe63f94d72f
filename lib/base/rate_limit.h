/* A token bucket on a millisecond clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct rate_limit {
	uint32_t per_second;
	uint32_t burst;
	uint64_t empty_at; /* microseconds; when everything allowed so far has drained */
};

static inline bool rate_limit_allow(struct rate_limit *limit, uint64_t now)
{
	uint64_t cost = 1000000 / limit->per_second;

	now *= 1000;
	if (limit->empty_at < now)
		limit->empty_at = now;
	if (limit->empty_at - now >= cost * limit->burst)
		return false;
	limit->empty_at += cost;
	return true;
}
