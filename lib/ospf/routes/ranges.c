#include "ospf/routes/ranges.h"

#include "ospf/routes/internal.h"
#include "ospf/routes/range_index.h"

const struct range_params *range_at(const struct area *area, struct prefix prefix)
{
	return range_index_find(&area->routing->ranges.index, area->params.ranges.items, prefix);
}

const struct range_params *range_covering(const struct area *area, struct prefix prefix)
{
	return range_index_covering(&area->routing->ranges.index, area->params.ranges.items,
				    prefix);
}

/* What a range has hidden must be advertised before the range is withdrawn. */
static void touch_components(struct routing *routing, const struct ranges *ranges)
{
	for (uint32_t i = 0; i < ranges->count; i++)
		map_each(entry, &ranges->states[i].components)
			destination_touch_prefix(routing,
						 (struct prefix){ entry->key.a, entry->key.b });
}

void ranges_configure(struct area *area)
{
	struct ranges *ranges = &area->routing->ranges, old = *ranges;

	*ranges = (struct ranges){ .states = memory_zeroed(area->params.ranges.count,
							   sizeof(*ranges->states)) };
	vec_each(range, &area->params.ranges) {
		const uint32_t before = map_get(&old.index.places, prefix_key(range->prefix));

		ranges->states[ranges->count++].cost =
			before != 0 ? old.states[before - 1].cost : UNREACHABLE;
	}
	range_index_build(&ranges->index, area->params.ranges.items, ranges->count);
	touch_components(area->ospf->routing, &old);
	ranges_free(&old);
}

void ranges_free(struct ranges *ranges)
{
	for (uint32_t i = 0; i < ranges->count; i++)
		map_free(&ranges->states[i].components);
	free(ranges->states);
	map_free(&ranges->index.places);
	bitmap_free(&ranges->unsettled);
}

/* Takes one more component into the range's cost so far. */
static void count_component(const struct area *area, struct range_state *state, uint32_t cost,
			    uint32_t *so_far)
{
	const bool cheapest_counts = area->ospf->params.rfc1583_compatibility;

	if (cost == *so_far) {
		state->setters++;
	} else if (*so_far == UNREACHABLE || (cost < *so_far) == cheapest_counts) {
		state->setters = 1;
		*so_far = cost;
	}
}

static void set_cost(const struct area *area, const struct range_params *range, uint32_t cost)
{
	if (cost != range_state_of(area, range)->cost)
		destination_touch_prefix(area->ospf->routing, range->prefix);
	range_state_of(area, range)->cost = cost;
}

static bool is_component(const struct area *area, const struct route *route)
{
	return route->type == PATH_INTRA_AREA && route->area == area;
}

static void note_in_area(const struct area *area, struct prefix prefix, const struct route *route)
{
	const struct range_params *range = range_covering(area, prefix);

	if (range == NULL)
		return;

	struct range_state *state = range_state_of(area, range);
	const uint32_t old = map_get(&state->components, prefix_key(prefix));
	const uint32_t new = is_component(area, route) ? route->cost + 1 : 0;

	uint32_t cost = state->cost;

	if (old == new)
		return;
	if (old == state->cost + 1 && state->setters > 0)
		state->setters--;
	if (state->setters == 0)
		bitmap_add(&area->routing->ranges.unsettled,
			   (uint32_t)(range - area->params.ranges.items));
	if (new == 0) {
		map_remove(&state->components, prefix_key(prefix));
		return;
	}
	map_put(&state->components, prefix_key(prefix), new);
	count_component(area, state, route->cost, &cost);
	set_cost(area, range, cost);
}

void ranges_note_route(struct routing *routing, struct prefix prefix, const struct route *route)
{
	vec_each(area, &routing->ospf->areas)
		note_in_area(*area, prefix, route);
}

void ranges_settle(struct area *area)
{
	struct ranges *ranges = &area->routing->ranges;

	for (uint32_t i = 0; (i = bitmap_next(&ranges->unsettled, i)) != BITMAP_END; i++) {
		struct range_state *state = &ranges->states[i];
		uint32_t cost = UNREACHABLE;

		if (state->setters > 0)
			continue;
		map_each(entry, &state->components)
			count_component(area, state, entry->value - 1, &cost);
		set_cost(area, &area->params.ranges.items[i], cost);
	}
	bitmap_free(&ranges->unsettled);
}

static void count_advertisements(const struct area *area, uint32_t list)
{
	struct routing *routing = area->ospf->routing;
	struct route route;

	for (const struct advertisement *advert = advertisement_at(routing, list); advert != NULL;
	     advert = advertisement_at(routing, advert->by_anchor.next)) {
		const struct destination *destination =
			destination_at(routing, advert->destination);
		const struct prefix prefix = destination_prefix(destination);
		const struct range_params *range = range_covering(area, prefix);

		if (range == NULL || destination->is_router)
			continue;
		internal_route(routing, destination, &route);
		if (is_component(area, &route))
			map_put(&range_state_of(area, range)->components, prefix_key(prefix),
				route.cost + 1);
	}
}

void ranges_recount(struct area *area)
{
	const struct routing *routing = area->ospf->routing;
	struct ranges *ranges = &area->routing->ranges;

	if (ranges->count == 0)
		return;
	for (uint32_t i = 0; i < ranges->count; i++) {
		map_free(&ranges->states[i].components);
		ranges->states[i].setters = 0;
		bitmap_add(&ranges->unsettled, i);
	}
	for (anchor_t index = 1; routing->is_abr && index < routing->anchors.end; index++) {
		const struct anchor *anchor = anchor_at(routing, index);

		if (anchor->key.area == area && anchor->key.kind <= ANCHOR_ATTACHED) {
			count_advertisements(area, anchor->sole.first);
			count_advertisements(area, anchor->contested.first);
		}
	}
	ranges_settle(area);
}
