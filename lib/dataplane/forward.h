/* The path of a burst through a worker, up to the batches that transmit.h sends. */
#pragma once

#include "dataplane/burst.h"

/* More frames may wait behind so many. Some drivers never give more at once. */
#define BUSY_BURST 32
#define CACHED_SLOT_BITS 14
#define PREFETCH_SHARES 4

/* Checks the `count` frames that the port has put into the burst. */
void forward_begin(struct worker *worker, struct burst *burst, const struct port *port,
		   uint32_t count);

/* A guess, from a few frames, that their routes are spread over more than a cache holds. */
static inline bool forward_is_scattered(const struct burst *burst)
{
	uint32_t differences = 0;

	if (burst->count < BUSY_BURST || burst->fast == 0)
		return false;
	for (uint32_t i = 1; i < 8; i++)
		differences |= burst->slots[i] ^ burst->slots[0];
	return __builtin_popcount(differences) > CACHED_SLOT_BITS;
}

/* Asks memory for one share of the routes. The burst may be NULL. */
static inline void forward_prefetch(const struct worker *worker, const struct burst *burst,
				    uint32_t share)
{
	if (burst == NULL || burst->fast == 0)
		return;

	const uint32_t *first_level = worker->dataplane->fib.first_level;
	const size_t size = burst->count / PREFETCH_SHARES;

#pragma GCC unroll 8
	for (size_t i = share * size; i < (share + 1) * size; i++)
		__builtin_prefetch(&first_level[burst->slots[i]]);
}

/* Sends the frames, or sorts them into the worker's batches, which must be empty. */
void forward_finish(struct worker *worker, struct burst *burst);
