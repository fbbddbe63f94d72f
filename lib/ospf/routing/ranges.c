#include "ospf/routing/ranges.h"

#include "ospf/routing/internal.h"

const struct range_params *range_covering(const struct area *area, struct prefix prefix)
{
	const struct range_params *best = NULL;

	vec_each(range, &area->params.ranges)
		if (prefix_covers(range->prefix, prefix) &&
		    (best == NULL || range->prefix.length > best->prefix.length))
			best = range;
	return best;
}

/* A range costs as much as its dearest part; under RFC 1583, as its cheapest. */
static void count_component(const struct area *area, const struct destination *destination,
			    uint32_t *costs)
{
	const struct range_params *range = range_covering(area, destination_prefix(destination));
	struct route route;

	if (range == NULL || destination->length == ROUTER_DESTINATION)
		return;
	internal_route(area->ospf->routing, destination, &route);
	if (route.type != PATH_INTRA_AREA || route.area != area)
		return;

	uint32_t *cost = &costs[range - area->params.ranges.items];

	if (*cost == UNREACHABLE || area->ospf->params.rfc1583_compatibility)
		*cost = LESSER(*cost, route.cost);
	else
		*cost = GREATER(*cost, route.cost);
}

static void count_sources(const struct area *area, uint32_t list, uint32_t *costs)
{
	const struct routing *routing = area->ospf->routing;

	for (const struct source *source = source_at(routing, list); source != NULL;
	     source = source_at(routing, source->by_anchor.next))
		count_component(area, destination_at(routing, source->destination), costs);
}

static void count_area(const struct area *area, uint32_t *costs)
{
	const struct routing *routing = area->ospf->routing;

	for (uint32_t index = 1; index < routing->anchors.end; index++) {
		const struct anchor *anchor = anchor_at(routing, index);

		if (anchor->key.area == area && anchor->key.kind <= ANCHOR_ATTACHED) {
			count_sources(area, anchor->sole.first, costs);
			count_sources(area, anchor->contested.first, costs);
		}
	}
}

void ranges_update(struct area *area)
{
	struct routing *routing = area->ospf->routing;
	uint32_t count = area->params.ranges.count;

	if (count == 0)
		return;

	uint32_t *costs = memory_resize(NULL, count, sizeof(*costs));

	for (uint32_t i = 0; i < count; i++)
		costs[i] = UNREACHABLE;
	if (routing->is_border)
		count_area(area, costs);
	for (uint32_t i = 0; i < count; i++) {
		if (costs[i] != area->routing->ranges[i].cost)
			destination_touch_prefix(routing, area->params.ranges.items[i].prefix);
		area->routing->ranges[i].cost = costs[i];
	}
	free(costs);
}
