/* Announces the routes of other sources in OSPF, as the RIB and the configuration change. */
#pragma once

#include "base/address.h"
#include "base/fifo.h"
#include "base/timer.h"

struct router;

struct redistribution {
	FIFO(struct prefix) changed;
	struct timer timer;

	/* Those that OSPF's own route has displaced; the first `due` may now be withdrawn. */
	FIFO(struct prefix) displaced;
	uint32_t due;
	struct timer yielding;
	uint64_t random;
};

/* Also starts it. */
void redistribution_follow_config(struct router *router);
/* Does all that is left at once. */
void redistribution_finish(struct router *router);
void redistribution_free(struct redistribution *redistribution);

static inline bool redistribution_is_settled(const struct redistribution *redistribution)
{
	return !timer_is_running(&redistribution->timer);
}
