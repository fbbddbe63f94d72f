/* Announces the routes of other sources in OSPF, as the RIB and the configuration change. */
#pragma once

#include "base/address.h"
#include "base/bitmap.h"
#include "base/fifo.h"
#include "base/timer.h"

struct router;

struct redistribution {
	FIFO(struct prefix) changed;
	struct timer timer;

	/* A review of whole sources. These are sets of them, but for `source`. */
	uint32_t unreviewed, source, cursor;
	uint32_t by_interface;	/* whose filters ask where a route leads */
	uint64_t kernel_digest; /* of the settings for the kernel's routes */
	uint32_t demanded,
		heard; /* one that is no longer demanded is heard until its review ends */
	struct bitmap with_gateways; /* the RIB's groups whose gateway an LSA may name */

	/* Those that OSPF's own route has displaced; the first `due` may now be withdrawn. */
	FIFO(struct prefix) displaced;
	uint32_t due;
	struct timer yielding;
	uint64_t random;
};

/* Also starts it. */
void redistribution_follow_config(struct router *router);
/* A kernel route may leave by another link now, or that has another name. The RIB cannot tell. */
void redistribution_note_kernel_links(struct router *router);
/* Does all that is left at once. */
void redistribution_finish(struct router *router);
void redistribution_free(struct redistribution *redistribution);

static inline bool redistribution_is_settled(const struct redistribution *redistribution)
{
	return !timer_is_running(&redistribution->timer);
}
