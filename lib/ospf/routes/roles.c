/*
 * Our roles. An ABR that has a backbone neighbour trusts only the backbone's summaries (RFC 2328
 * 16.2, RFC 3509). An area that carries a virtual link is a transit area, whose summaries count as
 * well (16.3). Of an NSSA's ABRs, one that is configured to, or else the one with the highest
 * router ID, translates its externals (RFC 3101 3.1).
 */
#include "ospf/routes/roles.h"

#include "ospf/routes/default_route.h"
#include "ospf/routes/internal.h"
#include "ospf/routes/own_addresses.h"
#include "ospf/state/events.h"

/* RFC 3101 appendix D: TranslatorStabilityInterval. */
#define TRANSLATOR_STABILITY_SECONDS 40

bool roles_carries_our_virtual_link(const struct area *area)
{
	vec_each(interface, &area->ospf->interfaces)
		if (interface_is_virtual(*interface) &&
		    (*interface)->virtual.transit->index == area->index &&
		    interface_full_neighbors(*interface) > 0)
			return true;
	return false;
}

static bool is_reachable(const struct area *area, vertex_t vertex)
{
	return area->routing->graph.vertices.items[vertex].distance != UNREACHABLE;
}

/* 16.1 step 2: an area has TransitCapability if a router in it ends a working virtual link. */
static bool is_transit(const struct area *area)
{
	if (area_is_backbone(area))
		return false;
	vec_each(vertex, &area->routing->abrs)
		if ((area->routing->graph.info.items[*vertex].flags & ROUTER_VIRTUAL) &&
		    is_reachable(area, *vertex))
			return true;
	return roles_carries_our_virtual_link(area);
}

/* RFC 3101 3.1: we yield to an ABR that always translates, or that has a higher router ID. */
static bool wins_translator_election(const struct area *nssa)
{
	const struct ospf *ospf = nssa->ospf;
	struct route route;

	if (nssa->params.translator == TRANSLATOR_ALWAYS)
		return true;
	vec_each(vertex, &nssa->routing->abrs) {
		const struct vertex_info *rival = &nssa->routing->graph.info.items[*vertex];

		if (!is_reachable(nssa, *vertex) ||
		    (!(rival->flags & ROUTER_TRANSLATOR) &&
		     router_named(rival->id) < ospf->params.router_id))
			continue;
		internal_asbr_route(ospf->routing, router_named(rival->id), &route);
		if (route.type != PATH_NONE)
			return false;
	}
	return true;
}

static bool is_translating(const struct area *nssa)
{
	struct ospf *ospf = nssa->ospf;
	uint64_t *until = &nssa->routing->translate_until;
	uint64_t now = ospf_now(ospf);

	if (!ospf->routing->is_abr)
		*until = 0;
	else if (wins_translator_election(nssa))
		*until = NEVER;
	else if (*until == NEVER)
		*until = now + SECONDS(TRANSLATOR_STABILITY_SECONDS);
	if (*until != NEVER && *until > now)
		timer_hasten(&ospf->timers, &ospf->routing->translator_timer, *until - now);
	return *until > now;
}

static bool update_area(const struct area *area)
{
	struct area_role *old = &area->routing->role;
	bool is_nssa = area->params.type == AREA_NSSA;
	struct area_role role = {
		.is_active = area_is_active(area),
		.is_transit = is_transit(area),
		.is_last_resort = default_route_is_last_resort(area),
		.is_translating = is_nssa && is_translating(area),
		.nssa_forward = is_nssa ? own_address_in(area) : 0,
	};
	bool changed = role.is_active != old->is_active || role.is_transit != old->is_transit ||
		       role.is_last_resort != old->is_last_resort ||
		       role.is_translating != old->is_translating ||
		       role.nssa_forward != old->nssa_forward;

	if (role.is_transit != old->is_transit && area->ospf->is_drained)
		event_raise(area->ospf, EVENT_OWN_LINKS_CHANGED);
	*old = role;
	return changed;
}

bool roles_update(struct routing *routing)
{
	bool is_abr = ospf_is_abr(routing->ospf);
	bool has_backbone_adjacency = is_abr && ospf_has_backbone_adjacency(routing->ospf);
	bool changed = is_abr != routing->is_abr ||
		       has_backbone_adjacency != routing->has_backbone_adjacency;

	routing->is_abr = is_abr;
	routing->has_backbone_adjacency = has_backbone_adjacency;
	vec_each(area, &routing->ospf->areas)
		changed |= update_area(*area);
	if (changed)
		destination_touch_all(routing);
	return changed;
}
