#include "ospf/routes/default_route.h"

#include "ospf/state/departures.h"

bool default_route_is_last_resort(const struct area *area)
{
	const struct routing *routing = area->ospf->routing;

	if (!routing->is_abr || routing->has_backbone_adjacency ||
	    area->params.type == AREA_NORMAL ||
	    !ospf_departs(area->ospf, DEPART_LAST_RESORT_DEFAULT))
		return false;
	vec_each(vertex, &area->routing->abrs)
		if (area->routing->graph.vertices.items[*vertex].distance != UNREACHABLE)
			return true;
	return false;
}

bool default_route_is_barred(const struct routing *routing, const struct advertisement *advert)
{
	const struct anchor_key *key = &anchor_at(routing, advert->anchor)->key;
	const struct destination *destination = destination_at(routing, advert->destination);

	if (key->area == NULL || !routing->is_abr || destination->is_router ||
	    destination->length != 0)
		return false;
	/* RFC 3101 2.5 step 3: with our own default in a summary, a type 7 one would come back. */
	if (key->kind == ANCHOR_EXTERNAL && !key->area->params.summaries)
		return true;
	/* Two last resorts would hand packets to each other. */
	if (key->area->routing->role.is_last_resort)
		return advert->metric >= LAST_RESORT_COST;
	/* The same step: only a default that is meant to leave the NSSA. */
	return key->kind == ANCHOR_EXTERNAL && !advert->propagates;
}
