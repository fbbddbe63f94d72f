/* Linux's routing tables as one task of the control loop: import, export, and the news for both. */
#pragma once

#include "base/local_problem.h"
#include "linux/routes/export.h"
#include "linux/routes/import.h"
#include "linux/routes/watch.h"
#include "loop/loop.h"

struct kernel_routes {
	/* Set by its owner. */
	struct rib *rib;
	struct export_judge judge;
	void (*on_thread)(void);

	struct kernel_params params;
	uint64_t import_digest, export_digest; /* of the filters */
	struct watch watch;
	bool must_reopen; /* the watch */
	uint64_t reopen_at, losses;
	struct kernel_import import;
	struct kernel_export *export; /* NULL until it is first wanted */

	struct kernel_auditor auditor;
	uint32_t audited_import,
		audited_export; /* the counts of dumps that the audit waits to pass */
};

/* Both begin turned off. */
void kernel_routes_init(struct kernel_routes *kernel);
/* Takes other settings, whose filters last until the next call. Logs why not, and then does
 * without. */
bool kernel_routes_configure(struct kernel_routes *kernel, const struct kernel_params *params);
/* An ifindex of 0 means that there is none. */
void kernel_routes_set_tap(struct kernel_routes *kernel, uint32_t ifindex, ipv4_t source);
/* For what changes a route's type, tag or cost, of which the RIB knows nothing. */
void kernel_routes_note_prefix(struct kernel_routes *kernel, struct prefix prefix);

/* The two halves of a struct loop_task. */
uint64_t kernel_routes_prepare(const struct kernel_routes *kernel, struct loop *loop);
void kernel_routes_run(struct kernel_routes *kernel, const struct pollfd *waits);
/* Whether all that is known has been taken in and written. */
bool kernel_routes_are_settled(const struct kernel_routes *kernel);
/*
 * Ends an export that is turned off and has removed its routes, since whatever has its protocol
 * from then on is another program's. Returns whether it did.
 */
bool kernel_routes_retire_export(struct kernel_routes *kernel);
/* Waits, outside the loop, until the table has been read once. */
void kernel_routes_await_import(struct kernel_routes *kernel);
/* Ends it. Unless they are to stay, that waits until our routes have left Linux. */
void kernel_routes_stop(struct kernel_routes *kernel, bool keeps_routes);
/* Removes what an earlier process has left in a table. It waits too. */
void kernel_routes_sweep(struct rib *rib, uint32_t table, uint32_t protocol);

void kernel_routes_list_problems(const struct kernel_routes *kernel,
				 struct local_problems *problems);

/*
 * Reads Linux's table afresh, tells the auditor where it is not as believed, and mends that. It
 * begins once all is settled. The second returns whether it is done, and the third calls it off.
 */
void kernel_routes_begin_audit(struct kernel_routes *kernel, struct kernel_auditor auditor);
bool kernel_routes_go_on_auditing(struct kernel_routes *kernel);
void kernel_routes_end_audit(struct kernel_routes *kernel);
