#include "ospf/adjacency/recovery.h"

#include "ospf/adjacency/machines.h"
#include "ospf/flooding/overload.h"
#include "ospf/routes/route_db.h"
#include "ospf/state/events.h"

/* Nobody sends again what we struck off a request list, so only a new exchange finds it. */
static void exchange_again(struct interface *interface)
{
	vec_each(each, &interface->neighbors) {
		struct neighbor *neighbor = *each;

		if (neighbor->exchange.is_incomplete && neighbor->state == NEIGHBOR_FULL)
			neighbor_event(neighbor, NEIGHBOR_SEQUENCE_MISMATCH);
		else if (neighbor->exchange.is_incomplete)
			overload_retry_later(interface->ospf);
	}
}

void recovery_attempt(struct ospf *ospf)
{
	/* With little room, each attempt would cost an adjacency and fail again. */
	if (lsdb_is_nearly_full(&ospf->lsdb)) {
		overload_note(ospf);
		return;
	}
	if (ospf->overload.own_are_missing) {
		ospf->overload.own_are_missing = false;
		destination_touch_all(ospf->routing);
		event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
	}
	vec_each(interface, &ospf->interfaces)
		exchange_again(*interface);
}
