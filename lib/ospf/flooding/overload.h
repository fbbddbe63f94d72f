/* What the router reports when the database has no room. */
#pragma once

#include "ospf/state/events.h"

/* A refused LSA is sent again and again, so this long without one means that the excess is gone. */
#define OVERLOAD_MEMORY_SECONDS 60
#define OVERLOAD_RETRY_SECONDS 5

static inline bool overload_is_current(const struct ospf *ospf)
{
	return ospf_now(ospf) < ospf->overload.reported_until ||
	       ospf->lsdb.records.count >= ospf->lsdb.limit;
}

static inline void overload_retry_later(struct ospf *ospf)
{
	event_raise_within(ospf, EVENT_OVERLOAD_AGED, SECONDS(OVERLOAD_RETRY_SECONDS));
}

static inline void overload_note(struct ospf *ospf)
{
	if (ospf_now(ospf) >= ospf->overload.reported_until)
		ospf_log(ospf, LEVEL_ERROR,
			 "the database is full at %u LSAs, so routes may be missing; raise "
			 "limits.lsas",
			 ospf->lsdb.records.count);
	ospf->overload.reported_until = ospf_now(ospf) + SECONDS(OVERLOAD_MEMORY_SECONDS);
	overload_retry_later(ospf);
}
