#include "ospf/routes/route_db.h"

#define TOUCHED_AT_ONCE 16
#define TOUCHED_PER_SLICE 8192

#define BY_DESTINATION offsetof(struct advertisement, by_destination)
#define BY_ANCHOR offsetof(struct advertisement, by_anchor)
#define GATEWAYS offsetof(struct anchor, gateways)

static struct map_key anchor_map_key(struct anchor_key key)
{
	uint32_t scope = key.area != NULL ? area_scope(key.area) : SCOPE_AS;

	/* The members of the union lie in one word. */
	return (struct map_key){ key.router_id, key.forward, scope << 8 | key.kind };
}

static void file_anchor(struct routing *routing, anchor_t index, bool is_new)
{
	const struct anchor_key key = anchor_at(routing, index)->key;
	void (*const change)(struct address_index *, uint32_t, uint32_t) =
		is_new ? address_index_add : address_index_remove;

	if (key.kind == ANCHOR_EXTERNAL)
		change(&routing->by_asbr, key.router_id, index);
	if (key.kind == ANCHOR_EXTERNAL && key.forward != 0)
		change(&routing->by_forwarding_address, key.forward, index);
	else if (key.kind >= ANCHOR_ABR && key.kind <= ANCHOR_LOCAL)
		(is_new ? list_insert : list_remove)(&routing->anchors, GATEWAYS,
						     &routing->gateways[key.kind], index);
}

static void mark_stale(void *context, uint32_t index)
{
	struct routing *routing = context;
	struct anchor *anchor = anchor_at(routing, index);

	if (!anchor->is_stale)
		fifo_push(&routing->stale_anchors, index);
	anchor->is_stale = true;
}

void anchors_mark_stale(struct routing *routing, struct prefix prefix)
{
	address_index_visit(&routing->by_forwarding_address, prefix, mark_stale, routing);
}

void anchors_mark_stale_for_asbr(struct routing *routing, router_id_t router_id)
{
	address_index_visit(&routing->by_asbr, prefix_of(router_id, 32), mark_stale, routing);
}

static enum work_queue queue_for(const struct anchor *anchor)
{
	return anchor->key.kind == ANCHOR_EXTERNAL || anchor->key.kind == ANCHOR_LOCAL
		       ? QUEUE_EXTERNAL
		       : QUEUE_INTERNAL;
}

anchor_t anchor_get(struct routing *routing, struct anchor_key key, bool *is_new)
{
	anchor_t index = map_get(&routing->anchor_by_key, anchor_map_key(key));

	if (is_new != NULL)
		*is_new = index == 0;
	if (index != 0)
		return index;
	index = pool_take(&routing->anchors);
	map_put(&routing->anchor_by_key, anchor_map_key(key), index);
	*anchor_at(routing, index) = (struct anchor){ .key = key, .cost = UNREACHABLE };
	file_anchor(routing, index, true);
	return index;
}

anchor_t anchor_fixed(struct routing *routing, hops_t hops)
{
	struct anchor_key key = { .kind = ANCHOR_FIXED, .hops = hops };
	anchor_t index = anchor_get(routing, key, NULL);

	anchor_at(routing, index)->hops = hops;
	return index;
}

static void anchor_free_if_unused(struct routing *routing, anchor_t index)
{
	const struct anchor *anchor = anchor_at(routing, index);

	if (anchor->is_pinned || anchor->users > 0 || anchor->sole.first != 0 ||
	    anchor->contested.first != 0)
		return;
	file_anchor(routing, index, false);
	map_remove(&routing->anchor_by_key, anchor_map_key(anchor->key));
	pool_give(&routing->anchors, index);
}

void anchor_unpin(struct routing *routing, anchor_t index)
{
	anchor_at(routing, index)->is_pinned = false;
	anchor_free_if_unused(routing, index);
}

static void publish_group(const struct routing *routing, anchor_t index)
{
	const struct ospf_callbacks *callbacks = &routing->ospf->callbacks;
	const struct hop_set *set = hops_of(&routing->hop_sets, anchor_at(routing, index)->hops);

	callbacks->set_group(callbacks->context, index, set->hops, set->count);
}

/* Returns what is left of the budget. */
static uint32_t sweep_list(struct routing *routing, const struct anchor *anchor,
			   struct advertisement_list *list, uint32_t budget)
{
	for (; budget > 0 && list->untouched != 0; budget--) {
		const struct advertisement *advert = pool_at(&routing->adverts, list->untouched);

		destination_touch(routing, advert->destination, queue_for(anchor));
		list->untouched = advert->by_anchor.next;
	}
	return budget;
}

static void touch_list(struct routing *routing, anchor_t index, struct advertisement_list *list)
{
	bool is_queued = list->untouched != 0;

	list->untouched = list->first;
	sweep_list(routing, anchor_at(routing, index), list, TOUCHED_AT_ONCE);
	if (list->untouched != 0 && !is_queued)
		fifo_push(&routing->sweeps, index);
}

bool anchors_sweep(struct routing *routing, uint32_t budget)
{
	while (budget > 0 && !fifo_is_empty(&routing->sweeps)) {
		struct anchor *anchor = anchor_at(routing, *fifo_front(&routing->sweeps));

		budget = sweep_list(routing, anchor, &anchor->sole, budget);
		budget = sweep_list(routing, anchor, &anchor->contested, budget);
		if (budget > 0)
			routing->sweeps.head++;
	}
	return fifo_is_empty(&routing->sweeps);
}

void anchor_touch_advertisements(struct routing *routing, anchor_t index)
{
	touch_list(routing, index, &anchor_at(routing, index)->sole);
	touch_list(routing, index, &anchor_at(routing, index)->contested);
}

/* Whether a filter's verdict on the anchor's routes may depend on this change of next hops. */
static bool hops_concern_filter(const struct routing *routing, const struct anchor *anchor,
				hops_t hops)
{
	const struct filter *filter = routing->ospf->params.route_filter.filter;

	if (filter == NULL || filter->matches_interfaces)
		return filter != NULL;
	/* A network that we are attached to is not filtered. */
	return anchor->key.kind == ANCHOR_NETWORK &&
	       (hops_of(&routing->hop_sets, hops)->direct_count > 0) !=
		       (hops_of(&routing->hop_sets, anchor->hops)->direct_count > 0);
}

/* A type 1 translation that has no forwarding address carries our cost of its route. */
static bool cost_concerns_routes(const struct routing *routing, const struct anchor *anchor)
{
	const struct area *nssa = anchor->key.kind == ANCHOR_EXTERNAL ? anchor->key.area : NULL;

	return routing->ospf->params.reports_costs ||
	       (nssa != NULL && nssa->routing->role.is_translating &&
		(nssa->params.nssa_ranges.count > 0 || nssa->params.clear_forwarding_address));
}

void anchor_update(struct routing *routing, anchor_t index, uint32_t cost, hops_t hops,
		   bool is_preferred)
{
	struct anchor *anchor = anchor_at(routing, index);
	bool hops_changed = hops != anchor->hops;

	if (cost == anchor->cost && !hops_changed && is_preferred == anchor->is_preferred)
		return;

	/* An ABR's summaries carry the cost of every internal route. */
	bool concerns_all =
		(cost == UNREACHABLE) != (anchor->cost == UNREACHABLE) ||
		(routing->is_abr && queue_for(anchor) == QUEUE_INTERNAL) ||
		(hops_changed && hops_concern_filter(routing, anchor, hops)) ||
		(cost != anchor->cost && cost_concerns_routes(routing, anchor)) ||
		(anchor->leads_to_forwarding_address &&
		 address_index_count(&routing->by_forwarding_address) > FEW_FORWARDING_ADDRESSES);

	anchor->cost = cost;
	anchor->hops = hops;
	anchor->is_preferred = is_preferred;
	if (hops_changed && anchor->users > 0)
		publish_group(routing, index);
	if (concerns_all)
		touch_list(routing, index, &anchor->sole);
	touch_list(routing, index, &anchor->contested);
}

static struct map_key router_key(router_id_t router_id)
{
	return (struct map_key){ .a = router_id, .c = true };
}

static struct map_key destination_key(const struct destination *destination)
{
	return destination->is_router ? router_key(destination->router_id)
				      : prefix_key(destination_prefix(destination));
}

static const struct destination *find(const struct routing *routing, struct map_key key)
{
	const destination_t index = map_get(&routing->destination_by_prefix, key);

	return index == 0 ? NULL : destination_at(routing, index);
}

const struct destination *destination_find(const struct routing *routing, struct prefix prefix)
{
	return find(routing, prefix_key(prefix));
}

const struct destination *destination_find_router(const struct routing *routing,
						  router_id_t router_id)
{
	return find(routing, router_key(router_id));
}

void destination_prefetch(const struct routing *routing, struct prefix prefix)
{
	map_prefetch(&routing->destination_by_prefix, prefix_key(prefix));
}

destination_t destination_for_network(struct routing *routing, struct prefix prefix)
{
	uint32_t *index = map_place(&routing->destination_by_prefix, prefix_key(prefix));

	if (*index == 0) {
		*index = pool_take(&routing->destinations);
		destination_at(routing, *index)->address = prefix.address;
		destination_at(routing, *index)->length = (uint8_t)prefix.length;
	}
	return *index;
}

destination_t destination_for_router(struct routing *routing, router_id_t router_id)
{
	uint32_t *index = map_place(&routing->destination_by_prefix, router_key(router_id));

	if (*index == 0) {
		*index = pool_take(&routing->destinations);
		destination_at(routing, *index)->router_id = router_id;
		destination_at(routing, *index)->is_router = true;
	}
	return *index;
}

void destination_touch(struct routing *routing, destination_t index, enum work_queue queue)
{
	struct destination *destination = destination_at(routing, index);

	if (destination->queued & (1U << queue))
		return;
	destination->queued |= 1U << queue;
	fifo_push(&routing->queues[queue], index);
	timer_hasten(&routing->ospf->timers, &routing->work_timer, 0);
}

void destination_touch_prefix(struct routing *routing, struct prefix prefix)
{
	destination_touch(routing, destination_for_network(routing, prefix), QUEUE_INTERNAL);
}

bool destination_touch_more(struct routing *routing)
{
	for (int budget = TOUCHED_PER_SLICE; budget > 0 && routing->round_left > 0; budget--) {
		if (++routing->round_at >= routing->round_end)
			routing->round_at = 1;
		routing->round_left--;

		const struct destination *destination = destination_at(routing, routing->round_at);

		if (destination->adverts != 0)
			destination_touch(routing, routing->round_at,
					  destination->is_internal ? QUEUE_INTERNAL
								   : QUEUE_EXTERNAL);
	}
	if (routing->round_left == 0)
		routing->round_at = 0;
	return routing->round_left == 0;
}

/* It goes on from where it is, so that repeated calls starve no destination. */
void destination_touch_all(struct routing *routing)
{
	routing->round_end = routing->destinations.end;
	routing->round_left = routing->round_end - 1;
	if (!destination_touch_more(routing))
		timer_hasten(&routing->ospf->timers, &routing->work_timer, 0);
}

static void change_route(struct routing *routing, struct destination *destination, anchor_t group,
			 uint32_t preference)
{
	const struct ospf_callbacks *callbacks = &routing->ospf->callbacks;
	anchor_t old = destination->group;

	if (group != 0 && anchor_at(routing, group)->users++ == 0)
		publish_group(routing, group);
	destination->group = group;
	destination->preference = (uint8_t)preference;
	callbacks->set_route(callbacks->context, destination_prefix(destination), group, preference,
			     old == 0);
	if (old != 0 && --anchor_at(routing, old)->users == 0) {
		callbacks->release_group(callbacks->context, old);
		anchor_free_if_unused(routing, old);
	}
}

void destination_settle(struct routing *routing, destination_t index, anchor_t group,
			uint32_t preference)
{
	const struct ospf *ospf = routing->ospf;
	struct destination *destination = destination_at(routing, index);
	const bool keeps_group = group == destination->group;

	if (!keeps_group || preference != destination->preference)
		change_route(routing, destination, group, preference);
	if (keeps_group && group != 0 &&
	    (ospf->params.reports_details || ospf->params.reports_costs))
		ospf->callbacks.on_route_details(ospf->callbacks.context,
						 destination_prefix(destination));
	if (destination->adverts == 0 && destination->queued == 0 && group == 0) {
		map_remove(&routing->destination_by_prefix, destination_key(destination));
		pool_give(&routing->destinations, index);
	}
}

static struct advertisement_list *anchor_list_of(const struct routing *routing,
						 const struct advertisement *advert)
{
	struct anchor *anchor = anchor_at(routing, advert->anchor);

	return advert->is_contested ? &anchor->contested : &anchor->sole;
}

/* Its destination is touched by the caller, so a sweep may pass over it. */
static void leave_anchor_list(struct routing *routing, advertisement_t index)
{
	const struct advertisement *advert = pool_at(&routing->adverts, index);
	struct advertisement_list *list = anchor_list_of(routing, advert);

	if (list->untouched == index)
		list->untouched = advert->by_anchor.next;
	list_remove(&routing->adverts, BY_ANCHOR, &list->first, index);
}

static void set_contested(struct routing *routing, advertisement_t index, bool is_contested)
{
	struct advertisement *advert = pool_at(&routing->adverts, index);

	if (advert->is_contested == is_contested)
		return;
	leave_anchor_list(routing, index);
	advert->is_contested = is_contested;
	list_insert(&routing->adverts, BY_ANCHOR, &anchor_list_of(routing, advert)->first, index);
}

advertisement_t advertisement_add(struct routing *routing, destination_t destination_index,
				  struct advertisement fields)
{
	advertisement_t index = pool_take(&routing->adverts);
	struct advertisement *advert = pool_at(&routing->adverts, index);

	*advert = fields;
	advert->destination = destination_index;

	struct destination *destination = destination_at(routing, advert->destination);

	advert->is_contested = destination->adverts != 0;
	if (advert->is_contested)
		set_contested(routing, destination->adverts, true);
	list_insert(&routing->adverts, BY_DESTINATION, &destination->adverts, index);
	list_insert(&routing->adverts, BY_ANCHOR, &anchor_list_of(routing, advert)->first, index);
	destination_touch(routing, advert->destination,
			  queue_for(anchor_at(routing, fields.anchor)));
	return index;
}

advertisement_t advertisement_pin(struct routing *routing, struct prefix prefix)
{
	return advertisement_add(routing, destination_for_network(routing, prefix),
				 (struct advertisement){ .anchor = anchor_fixed(routing, 0) });
}

void advertisement_remove(struct routing *routing, advertisement_t index)
{
	const struct advertisement *advert = pool_at(&routing->adverts, index);
	struct destination *destination = destination_at(routing, advert->destination);
	anchor_t anchor = advert->anchor;

	list_remove(&routing->adverts, BY_DESTINATION, &destination->adverts, index);
	leave_anchor_list(routing, index);

	const struct advertisement *first = advertisement_at(routing, destination->adverts);

	if (first != NULL && first->by_destination.next == 0)
		set_contested(routing, destination->adverts, false);
	destination_touch(routing, advert->destination, queue_for(anchor_at(routing, anchor)));
	pool_give(&routing->adverts, index);
	anchor_free_if_unused(routing, anchor);
}

void anchor_remove_advertisements(struct routing *routing, anchor_t index)
{
	const struct anchor *anchor = anchor_at(routing, index);

	/* An anchor that is freed meanwhile reads as zeroes. */
	while (anchor->sole.first != 0 || anchor->contested.first != 0)
		advertisement_remove(routing, anchor->sole.first != 0 ? anchor->sole.first
								      : anchor->contested.first);
}

void route_db_sweep_hop_sets(struct routing *routing)
{
	struct bitmap used = { 0 };

	for (anchor_t index = 1; index < routing->anchors.end; index++)
		bitmap_add(&used, anchor_at(routing, index)->hops);
	vec_each(area, &routing->ospf->areas) {
		vec_each(vertex, &(*area)->routing->graph.vertices)
			bitmap_add(&used, vertex->hops);
		vec_each(edge, &(*area)->routing->spf.root_edges)
			bitmap_add(&used, edge->hops);
	}
	hop_sets_sweep(&routing->hop_sets, &used);
	bitmap_free(&used);
}

void route_db_init(struct routing *routing)
{
	hop_sets_init(&routing->hop_sets);
	/* Growing it at a million would stall everything else. */
	if (!routing->ospf->callbacks.spares_memory)
		map_reserve(&routing->destination_by_prefix, routing->ospf->params.lsa_limit);
	routing->destinations = POOL_OF(struct destination);
	routing->adverts = POOL_OF(struct advertisement);
	routing->anchors = POOL_OF(struct anchor);
	address_index_init(&routing->by_asbr);
	address_index_init(&routing->by_forwarding_address);
}

void route_db_free(struct routing *routing)
{
	hop_sets_free(&routing->hop_sets);
	pool_free(&routing->destinations);
	pool_free(&routing->adverts);
	pool_free(&routing->anchors);
	map_free(&routing->destination_by_prefix);
	map_free(&routing->anchor_by_key);
	lsa_queue_free(&routing->unread);
	fifo_free(&routing->sweeps);
	fifo_free(&routing->stale_anchors);
	address_index_free(&routing->by_asbr);
	address_index_free(&routing->by_forwarding_address);
	for (int queue = 0; queue < QUEUE_COUNT; queue++)
		fifo_free(&routing->queues[queue]);
}
