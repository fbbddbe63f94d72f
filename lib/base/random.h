/* Seeded pseudo-random numbers, for jitter and tests. Not for secrets. */
#pragma once

#include "base/map.h"

static inline uint32_t random_next(uint64_t *state)
{
	*state += 0x9e3779b97f4a7c15ULL;
	return (uint32_t)hash_mix(*state);
}

static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
	return (uint32_t)((uint64_t)random_next(state) * bound >> 32);
}
