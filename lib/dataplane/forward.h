/* The way of a burst through a worker, up to the batches that transmit.h sends. */
#pragma once

#include "dataplane/burst.h"

#define PREFETCH_SHARES 4

/* Checks the `count` frames that the port has put into the burst. */
void forward_begin(struct worker *worker, struct burst *burst, const struct port *port,
		   uint32_t count);

/* Between the two: asks memory for one share of the routes. The burst may be NULL. */
static inline void forward_prefetch(const struct worker *worker, const struct burst *burst,
				    uint32_t share)
{
	const uint32_t *first_level = worker->dataplane->fib.first_level;
	const uint32_t size = BURST / PREFETCH_SHARES;

	if (burst == NULL)
		return;
	each_frame(i, burst->ordinary & ((1ULL << size) - 1) << share * size)
		__builtin_prefetch(&first_level[burst->slots[i]]);
}

/* Sends the frames, or sorts them into the worker's batches, which must be empty. */
void forward_finish(struct worker *worker, struct burst *burst);
