#include "ospf/adjacency/recovery.h"

#include "ospf/adjacency/events.h"
#include "ospf/flooding/overload.h"
#include "ospf/routing/catalog.h"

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

static void recover(struct timer *timer)
{
	struct ospf *ospf = OWNER_OF(timer, struct ospf, overload.retry_timer);

	/* With little room, each attempt would cost an adjacency and fail again. */
	if (lsdb_is_nearly_full(&ospf->lsdb)) {
		overload_note(ospf);
		return;
	}
	if (ospf->overload.own_are_missing) {
		ospf->overload.own_are_missing = false;
		destination_touch_all(ospf->routing);
		ospf_review_own_lsas(ospf);
	}
	vec_each(interface, &ospf->interfaces)
		exchange_again(*interface);
}

void recovery_init(struct ospf *ospf)
{
	ospf->overload.retry_timer.expire = recover;
}
