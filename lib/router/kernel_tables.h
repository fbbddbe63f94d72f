/* Joins kernel.import and kernel.export to the router, and remembers where our routes are. */
#pragma once

#include "linux/routes/kernel_routes.h"

struct router;

struct kernel_tables {
	struct kernel_routes routes;
	uint32_t noted_table, noted_protocol; /* in the state file; 0 while there is none */
};

/* It returns once the imported routes are in the RIB, or false after logging why not. */
bool kernel_tables_start(struct router *router);
void kernel_tables_follow_config(struct router *router);
struct loop_task kernel_tables_task(struct router *router);
/* Also for one that has not started. */
void kernel_tables_stop(struct router *router, bool comes_back);
