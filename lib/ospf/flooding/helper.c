#include "ospf/flooding/helper.h"

#include "ospf/wire/grace.h"

static void stop_helping(struct neighbor *neighbor, const char *reason)
{
	if (!neighbor->is_helped || neighbor->help_ends_for != NULL)
		return;
	neighbor->help_ends_for = reason;
	timer_start(&neighbor_ospf(neighbor)->timers, &neighbor->grace, 0);
}

/* 3.1 (2) */
static bool has_missed_a_change(const struct neighbor *neighbor)
{
	const struct bitmap *owed = &neighbor->retransmission.owed;

	for (uint32_t slot = bitmap_next(owed, 0); slot != BITMAP_END;
	     slot = bitmap_next(owed, slot + 1)) {
		const struct lsa *lsa = lsdb_at(&neighbor_ospf(neighbor)->lsdb, slot);

		if (lsa->is_news && !lsa_type_is_opaque(lsa->header.type))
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

void helper_note_grace(struct interface *interface, const struct lsa *lsa)
{
	struct ospf *ospf = interface->ospf;
	const struct grace grace = grace_read(lsa_body(lsa), lsa_body_size(lsa));
	const uint32_t period = LESSER(grace.period, LS_REFRESH_TIME);
	struct neighbor *neighbor = NULL;

	/* Some routers leave the address out, and the router ID names them as well. */
	vec_each(each, &interface->neighbors)
		if ((*each)->router_id == lsa->header.router &&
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
	timer_start(&ospf->timers, &neighbor->grace, SECONDS(period - lsa->header.age));
}

/* 3.2 (3) */
void helper_note_change(struct ospf *ospf, const struct lsa *lsa)
{
	if (ospf->helped_count == 0 || lsa_type_is_opaque(lsa->header.type))
		return;
	vec_each(interface, &ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if (interface_carries(*interface, lsa))
				stop_helping(*neighbor, "the network has changed");
}
