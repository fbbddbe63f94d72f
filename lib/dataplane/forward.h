/* The fast path. */
#pragma once

#include "dataplane/burst.h"

/* Checks a burst whose frames, count and port are set, and begins to fetch its routes. */
void forward_begin(struct worker *worker, struct burst *burst);
/* Sorts it into the worker's batches, which must be empty. */
void forward_finish(struct worker *worker, struct burst *burst);
