#include "ospf/routing/catalog.h"

#define TOUCHED_AT_ONCE 16

#define BY_DESTINATION offsetof(struct source, by_destination)
#define BY_ANCHOR offsetof(struct source, by_anchor)
#define GATEWAYS offsetof(struct anchor, gateways)

static struct map_key anchor_map_key(struct anchor_key key)
{
	uint32_t scope = key.area != NULL ? area_scope(key.area) : SCOPE_AS;

	return (struct map_key){ key.id, key.forward, scope << 8 | key.kind };
}

static void file_anchor(struct routing *routing, uint32_t index, bool is_new)
{
	const struct anchor_key key = anchor_at(routing, index)->key;
	void (*const change)(struct address_index *, uint32_t, uint32_t) =
		is_new ? address_index_add : address_index_remove;

	if (key.kind == ANCHOR_EXTERNAL)
		change(&routing->by_boundary_router, key.id, index);
	if (key.kind == ANCHOR_EXTERNAL && key.forward != 0)
		change(&routing->by_forwarding_address, key.forward, index);
	else if (key.kind >= ANCHOR_BORDER && key.kind <= ANCHOR_LOCAL)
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
	if (prefix.length == ROUTER_DESTINATION)
		address_index_visit(&routing->by_boundary_router, prefix_of(prefix.address, 32),
				    mark_stale, routing);
	else
		address_index_visit(&routing->by_forwarding_address, prefix, mark_stale, routing);
}

static enum work_queue queue_for(const struct anchor *anchor)
{
	return anchor->key.kind == ANCHOR_EXTERNAL || anchor->key.kind == ANCHOR_LOCAL
		       ? QUEUE_EXTERNAL
		       : QUEUE_INTERNAL;
}

uint32_t anchor_get(struct routing *routing, struct anchor_key key, bool *is_new)
{
	uint32_t index = map_get(&routing->anchor_by_key, anchor_map_key(key));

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

uint32_t anchor_fixed(struct routing *routing, uint32_t hops)
{
	struct anchor_key key = { .kind = ANCHOR_FIXED, .id = hops };
	uint32_t index = anchor_get(routing, key, NULL);

	anchor_at(routing, index)->hops = hops;
	return index;
}

static void anchor_free_if_unused(struct routing *routing, uint32_t index)
{
	const struct anchor *anchor = anchor_at(routing, index);

	if (anchor->is_pinned || anchor->users > 0 || anchor->sole.first != 0 ||
	    anchor->contested.first != 0)
		return;
	file_anchor(routing, index, false);
	map_remove(&routing->anchor_by_key, anchor_map_key(anchor->key));
	pool_give(&routing->anchors, index);
}

void anchor_unpin(struct routing *routing, uint32_t index)
{
	anchor_at(routing, index)->is_pinned = false;
	anchor_free_if_unused(routing, index);
}

static void publish_group(const struct routing *routing, uint32_t index)
{
	const struct ospf_callbacks *callbacks = &routing->ospf->callbacks;
	const struct hop_set *set = hops_of(&routing->hop_sets, anchor_at(routing, index)->hops);

	callbacks->set_group(callbacks->context, index, set->hops, set->count);
}

/* Returns what is left of the budget. */
static uint32_t sweep_list(struct routing *routing, const struct anchor *anchor,
			   struct source_list *list, uint32_t budget)
{
	for (; budget > 0 && list->untouched != 0; budget--) {
		const struct source *source = pool_at(&routing->sources, list->untouched);

		destination_touch(routing, source->destination, queue_for(anchor));
		list->untouched = source->by_anchor.next;
	}
	return budget;
}

static void touch_list(struct routing *routing, uint32_t index, struct source_list *list)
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

void anchor_touch_sources(struct routing *routing, uint32_t index)
{
	touch_list(routing, index, &anchor_at(routing, index)->sole);
	touch_list(routing, index, &anchor_at(routing, index)->contested);
}

void anchor_update(struct routing *routing, uint32_t index, uint32_t cost, uint32_t hops,
		   bool is_preferred)
{
	struct anchor *anchor = anchor_at(routing, index);
	bool hops_changed = hops != anchor->hops;

	if (cost == anchor->cost && !hops_changed && is_preferred == anchor->is_preferred)
		return;

	/* A border router's summaries carry the cost of every internal route. */
	bool concerns_all =
		(cost == UNREACHABLE) != (anchor->cost == UNREACHABLE) ||
		(routing->is_border && queue_for(anchor) == QUEUE_INTERNAL) ||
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

const struct destination *destination_find(const struct routing *routing, struct prefix prefix)
{
	uint32_t index = map_get(&routing->destination_by_prefix, prefix_key(prefix));

	return index == 0 ? NULL : destination_at(routing, index);
}

void destination_prefetch(const struct routing *routing, struct prefix prefix)
{
	map_prefetch(&routing->destination_by_prefix, prefix_key(prefix));
}

static uint32_t destination_get(struct routing *routing, struct prefix prefix)
{
	uint32_t index = map_get(&routing->destination_by_prefix, prefix_key(prefix));

	if (index == 0) {
		index = pool_take(&routing->destinations);
		map_put(&routing->destination_by_prefix, prefix_key(prefix), index);
		destination_at(routing, index)->address = prefix.address;
		destination_at(routing, index)->length = (uint8_t)prefix.length;
	}
	return index;
}

void destination_touch(struct routing *routing, uint32_t index, enum work_queue queue)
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
	destination_touch(routing, destination_get(routing, prefix), QUEUE_INTERNAL);
}

void destination_touch_all(struct routing *routing)
{
	for (uint32_t index = 1; index < routing->destinations.end; index++) {
		const struct destination *destination = destination_at(routing, index);

		if (destination->sources != 0)
			destination_touch(routing, index,
					  destination->is_internal ? QUEUE_INTERNAL
								   : QUEUE_EXTERNAL);
	}
}

static void change_group(struct routing *routing, struct destination *destination, uint32_t group)
{
	const struct ospf_callbacks *callbacks = &routing->ospf->callbacks;
	uint32_t old = destination->group;

	if (group != 0 && anchor_at(routing, group)->users++ == 0)
		publish_group(routing, group);
	destination->group = group;
	callbacks->set_route(callbacks->context, destination_prefix(destination), group, old == 0);
	if (old != 0 && --anchor_at(routing, old)->users == 0) {
		callbacks->release_group(callbacks->context, old);
		anchor_free_if_unused(routing, old);
	}
}

void destination_settle(struct routing *routing, uint32_t index, uint32_t group)
{
	struct destination *destination = destination_at(routing, index);

	if (group != destination->group)
		change_group(routing, destination, group);
	if (destination->sources == 0 && destination->queued == 0 && group == 0) {
		map_remove(&routing->destination_by_prefix,
			   prefix_key(destination_prefix(destination)));
		pool_give(&routing->destinations, index);
	}
}

static struct source_list *anchor_list_of(const struct routing *routing,
					  const struct source *source)
{
	struct anchor *anchor = anchor_at(routing, source->anchor);

	return source->is_contested ? &anchor->contested : &anchor->sole;
}

/* Its destination is touched by the caller, so a sweep may pass over it. */
static void leave_anchor_list(struct routing *routing, uint32_t index)
{
	const struct source *source = pool_at(&routing->sources, index);
	struct source_list *list = anchor_list_of(routing, source);

	if (list->untouched == index)
		list->untouched = source->by_anchor.next;
	list_remove(&routing->sources, BY_ANCHOR, &list->first, index);
}

static void set_contested(struct routing *routing, uint32_t index, bool is_contested)
{
	struct source *source = pool_at(&routing->sources, index);

	if (source->is_contested == is_contested)
		return;
	leave_anchor_list(routing, index);
	source->is_contested = is_contested;
	list_insert(&routing->sources, BY_ANCHOR, &anchor_list_of(routing, source)->first, index);
}

uint32_t source_add(struct routing *routing, struct prefix prefix, struct source claim)
{
	uint32_t index = pool_take(&routing->sources);
	struct source *source = pool_at(&routing->sources, index);

	*source = claim;
	source->destination = destination_get(routing, prefix);

	struct destination *destination = destination_at(routing, source->destination);

	source->is_contested = destination->sources != 0;
	if (source->is_contested)
		set_contested(routing, destination->sources, true);
	list_insert(&routing->sources, BY_DESTINATION, &destination->sources, index);
	list_insert(&routing->sources, BY_ANCHOR, &anchor_list_of(routing, source)->first, index);
	destination_touch(routing, source->destination,
			  queue_for(anchor_at(routing, claim.anchor)));
	return index;
}

void source_remove(struct routing *routing, uint32_t index)
{
	const struct source *source = pool_at(&routing->sources, index);
	struct destination *destination = destination_at(routing, source->destination);
	uint32_t anchor = source->anchor;

	list_remove(&routing->sources, BY_DESTINATION, &destination->sources, index);
	leave_anchor_list(routing, index);

	const struct source *first = source_at(routing, destination->sources);

	if (first != NULL && first->by_destination.next == 0)
		set_contested(routing, destination->sources, false);
	destination_touch(routing, source->destination, queue_for(anchor_at(routing, anchor)));
	pool_give(&routing->sources, index);
	anchor_free_if_unused(routing, anchor);
}

void anchor_remove_sources(struct routing *routing, uint32_t index)
{
	const struct anchor *anchor = anchor_at(routing, index);

	/* An anchor that is freed on the way reads as zeroes. */
	while (anchor->sole.first != 0 || anchor->contested.first != 0)
		source_remove(routing, anchor->sole.first != 0 ? anchor->sole.first
							       : anchor->contested.first);
}

void catalog_init(struct routing *routing)
{
	hop_sets_init(&routing->hop_sets);
	/* Growing it at a million would stall everything else. */
	map_reserve(&routing->destination_by_prefix, routing->ospf->params.lsa_limit);
	routing->destinations = POOL_OF(struct destination);
	routing->sources = POOL_OF(struct source);
	routing->anchors = POOL_OF(struct anchor);
	address_index_init(&routing->by_boundary_router);
	address_index_init(&routing->by_forwarding_address);
}

void catalog_free(struct routing *routing)
{
	hop_sets_free(&routing->hop_sets);
	pool_free(&routing->destinations);
	pool_free(&routing->sources);
	pool_free(&routing->anchors);
	map_free(&routing->destination_by_prefix);
	map_free(&routing->anchor_by_key);
	lsa_queue_free(&routing->unread);
	fifo_free(&routing->sweeps);
	fifo_free(&routing->stale_anchors);
	address_index_free(&routing->by_boundary_router);
	address_index_free(&routing->by_forwarding_address);
	for (int queue = 0; queue < QUEUE_COUNT; queue++)
		fifo_free(&routing->queues[queue]);
}
