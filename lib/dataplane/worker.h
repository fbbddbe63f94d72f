/* A worker lcore's loop: receive, sort, send; and sleep when there is nothing to do. */
#pragma once

#include "dataplane/dataplane.h"

/* One round over the worker's queues. Returns how many frames it moved. */
uint32_t worker_poll(struct worker *worker);

/* Runs until the data plane stops. `argument` is the worker. */
int worker_main(void *argument);
