/* Who listens to each event of state/events.h. */
#include "ospf/instance/listeners.h"

#include "ospf/adjacency/neighbor.h"
#include "ospf/adjacency/recovery.h"
#include "ospf/adjacency/request.h"
#include "ospf/adjacency/virtual_link.h"
#include "ospf/origination/externals.h"
#include "ospf/origination/originate.h"
#include "ospf/origination/own_lsas.h"
#include "ospf/origination/root_links.h"
#include "ospf/origination/summaries.h"
#include "ospf/restart/helper.h"
#include "ospf/restart/restarter.h"
#include "ospf/routes/routing.h"
#include "ospf/state/events.h"

static void on_own_links_changed(struct timer *timer)
{
	struct ospf *ospf = OWNER_OF(timer, struct ospf, event_timers[EVENT_OWN_LINKS_CHANGED]);

	own_lsas_review(ospf);
	routing_review_own_links(ospf);
}

static void on_trees_calculated(struct timer *timer)
{
	virtual_links_follow_routes(
		OWNER_OF(timer, struct ospf, event_timers[EVENT_TREES_CALCULATED]));
}

static void on_overload_aged(struct timer *timer)
{
	recovery_attempt(OWNER_OF(timer, struct ospf, event_timers[EVENT_OVERLOAD_AGED]));
}

void listeners_init(struct ospf *ospf)
{
	ospf->event_timers[EVENT_OWN_LINKS_CHANGED].expire = on_own_links_changed;
	ospf->event_timers[EVENT_TREES_CALCULATED].expire = on_trees_calculated;
	ospf->event_timers[EVENT_OVERLOAD_AGED].expire = on_overload_aged;
}

void on_lsa_changed(struct ospf *ospf, struct lsa *lsa, bool replaces_live_one)
{
	if (replaces_live_one)
		restart_note_change(ospf, lsa);
	routing_note_lsa(ospf, lsa);
	helper_note_change(ospf, lsa);
}

void on_topology_refreshed(struct ospf *ospf, struct lsa *lsa)
{
	routing_note_refresh(ospf, lsa);
}

void on_link_lsa_arrived(struct interface *interface, const struct lsa *lsa)
{
	helper_note_link_lsa(interface, lsa);
}

void on_own_lsa_arriving(struct ospf *ospf, struct lsa *lsa)
{
	originate_remember(ospf, lsa);
}

bool on_own_lsa_arrived(struct ospf *ospf, struct lsa *lsa)
{
	restart_note_own_lsa(ospf, lsa);
	return originate_answer(ospf, lsa);
}

void on_refresh_due(struct ospf *ospf, struct lsa *lsa)
{
	originate_refresh(ospf, lsa);
}

void on_lsa_discarded(struct ospf *ospf, struct lsa *lsa)
{
	originate_discard_draft(ospf, lsa);
}

void on_requests_answered(struct neighbor *neighbor)
{
	request_continue_soon(neighbor);
}

bool on_network_route(struct ospf *ospf, uint32_t destination_index, const struct route *route)
{
	struct routing *routing = ospf->routing;
	const bool has_summary =
		summaries_for_network(routing, destination_at(routing, destination_index), route);

	return externals_update(routing, destination_index, route) || has_summary;
}

bool on_router_route(struct ospf *ospf, const struct destination *destination)
{
	return summaries_for_router(ospf->routing, destination);
}

struct root_links on_root_links_wanted(const struct area *area)
{
	return root_links_find(area);
}

void on_help_ended(struct neighbor *neighbor)
{
	neighbor_stand_alone(neighbor);
}
