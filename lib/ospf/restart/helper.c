/*
 * Helping a neighbour through its restart (RFC 3623 3; section numbers here are that RFC's). We go
 * on advertising it as Full, and it stays DR or Backup, although it is silent or exchanging
 * databases. That is safe only while its old routes are right, so the help ends with any change of
 * the network, and at the latest with the grace period.
 */
#include "ospf/restart/helper.h"

#include "ospf/state/events.h"

bool helper_end(struct neighbor *neighbor, const char *reason)
{
	struct ospf *ospf = neighbor_ospf(neighbor);

	if (!neighbor->is_helped)
		return false;
	ospf_log(ospf, LEVEL_INFO, "neighbor %s on %s: no longer helping, since %s",
		 ADDRESS_TEXT(neighbor->router_id), neighbor->interface->params.name, reason);
	neighbor->is_helped = false;
	neighbor->help_ends_for = NULL;
	ospf->helped_count--;
	timer_stop(&ospf->timers, &neighbor->grace);
	return true;
}

static void on_grace_timer(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, grace);

	helper_end(neighbor,
		   neighbor->help_ends_for != NULL ? neighbor->help_ends_for : "its time is up");
	on_help_ended(neighbor);
}

/* It takes effect after the packet in hand, whose sender it may end. */
static void stop_helping(struct neighbor *neighbor, const char *reason)
{
	if (!neighbor->is_helped || neighbor->help_ends_for != NULL)
		return;
	neighbor->help_ends_for = reason;
	timer_start(&neighbor_ospf(neighbor)->timers, &neighbor->grace, 0);
}

/* 3.1 (2): no help is given if a change has yet to reach the neighbour. */
static bool has_missed_a_change(const struct neighbor *neighbor)
{
	const struct bitmap *listed = &neighbor->retransmission.listed;

	for (slot_t slot = bitmap_next(listed, 0); slot != BITMAP_END;
	     slot = bitmap_next(listed, slot + 1)) {
		const struct lsa *lsa = lsdb_at(&neighbor_ospf(neighbor)->lsdb, slot);

		if (lsa->is_news && !kind_is_opaque(lsa->header.kind))
			return true;
	}
	return false;
}

static const char *why_not_help(const struct neighbor *neighbor)
{
	const struct ospf *ospf = neighbor_ospf(neighbor);

	if (!ospf->params.helps_restarts)
		return "graceful_restart.helper is false";
	if (ospf_is_restarting(ospf))
		return "we are restarting ourselves";
	if (neighbor->state != NEIGHBOR_FULL)
		return "it is not Full";
	return has_missed_a_change(neighbor) ? "the network is changing" : NULL;
}

/* 3.1, and 3.2 (1): the grace-LSA asks for help, and its flush says that the restart is over. */
static void take_grace(struct interface *interface, const struct lsa *lsa, struct grace grace)
{
	struct ospf *ospf = interface->ospf;
	const uint32_t period = LESSER(grace.period, LS_REFRESH_TIME);
	struct neighbor *neighbor = NULL;

	/* Some routers leave the address out, and the router ID names them as well. */
	vec_each(each, &interface->neighbors)
		if ((*each)->router_id == lsa->header.adv_router &&
		    (interface_has_one_peer(interface) || grace.address == 0 ||
		     grace.address == (*each)->address))
			neighbor = *each;
	if (neighbor == NULL)
		return;
	if (lsa->header.age >= period) {
		stop_helping(neighbor, lsa_is_flushed(lsa) ? "it has finished" : "its time is up");
		return;
	}

	const char *refusal = neighbor->is_helped ? NULL : why_not_help(neighbor);

	ospf_log(ospf, LEVEL_INFO, "neighbor %s on %s restarts: %s%s",
		 ADDRESS_TEXT(neighbor->router_id), interface->params.name,
		 refusal != NULL ? "not helping, since " : "helping",
		 refusal != NULL ? refusal : "");
	if (refusal != NULL || neighbor->help_ends_for != NULL)
		return;
	ospf->helped_count += !neighbor->is_helped;
	neighbor->is_helped = true;
	neighbor->grace.expire = on_grace_timer;
	timer_start(&ospf->timers, &neighbor->grace, SECONDS(period - lsa->header.age));
}

void helper_note_link_lsa(struct interface *interface, const struct lsa *lsa)
{
	struct grace grace;

	if (interface->ospf->version->read_grace(lsa, &grace))
		take_grace(interface, lsa, grace);
}

/* 3.2 (3): a change that would have been flooded to the neighbour makes its old routes unsafe. */
void helper_note_change(struct ospf *ospf, const struct lsa *lsa)
{
	if (ospf->helped_count == 0 || kind_is_opaque(lsa->header.kind))
		return;
	vec_each(interface, &ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if (interface_carries(*interface, lsa))
				stop_helping(*neighbor, "the network has changed");
}
