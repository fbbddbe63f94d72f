#include "ospf/routes/aggregates.h"

#include "ospf/routes/range_index.h"

/*
 * The weights form a tree in a map, so that the highest is found without a walk of the members.
 * Level 0 counts the members of each weight. A node above has a bit for each of its 32 children.
 */
#define LEVEL_BITS 5
#define TOP_LEVEL 5

/* How long a new aggregate may wait for the routes that are still to be calculated. */
#define GATHERING_MS 1000

static struct map_key node_key(uint32_t level, uint32_t weight)
{
	return (struct map_key){ .a = weight >> level * LEVEL_BITS, .b = level };
}

static uint32_t child_bit(uint32_t level, uint32_t weight)
{
	return 1U << (weight >> (level - 1) * LEVEL_BITS & 31);
}

static void add_weight(struct map *weights, uint32_t weight)
{
	if (++*map_place(weights, node_key(0, weight)) > 1)
		return;
	for (uint32_t level = 1; level <= TOP_LEVEL; level++)
		*map_place(weights, node_key(level, weight)) |= child_bit(level, weight);
}

static void remove_weight(struct map *weights, uint32_t weight)
{
	for (uint32_t level = 0; level <= TOP_LEVEL; level++) {
		const struct map_key key = node_key(level, weight);
		const uint32_t left =
			map_get(weights, key) - (level == 0 ? 1 : child_bit(level, weight));

		if (left != 0) {
			map_put(weights, key, left);
			return;
		}
		map_remove(weights, key);
	}
}

static uint32_t highest_weight(const struct map *weights)
{
	uint32_t weight = 0;

	for (uint32_t level = TOP_LEVEL; level > 0; level--)
		weight |= (31 - (uint32_t)__builtin_clz(map_get(weights, node_key(level, weight))))
			  << (level - 1) * LEVEL_BITS;
	return weight;
}

static struct aggregate *aggregate_at(const struct routing *routing, uint32_t index)
{
	return index == 0 ? NULL : pool_at(&routing->aggregates.pool, index);
}

struct aggregate *aggregates_next(const struct routing *routing, struct prefix prefix,
				  const struct aggregate *after)
{
	return aggregate_at(routing, after != NULL ? after->next
						   : map_get(&routing->aggregates.by_prefix,
							     prefix_key(prefix)));
}

static uint32_t find_or_create(struct routing *routing, uint32_t scope, struct prefix prefix)
{
	struct aggregates *aggregates = &routing->aggregates;
	const uint32_t first = map_get(&aggregates->by_prefix, prefix_key(prefix));
	uint32_t index = first;

	while (index != 0 && aggregate_at(routing, index)->scope != scope)
		index = aggregate_at(routing, index)->next;
	if (index != 0)
		return index;
	index = pool_take(&aggregates->pool);
	*(struct aggregate *)pool_at(&aggregates->pool, index) =
		(struct aggregate){ .prefix = prefix,
				    .scope = scope,
				    .next = first,
				    .due_at = ospf_now(routing->ospf) + GATHERING_MS,
				    .pin = advertisement_pin(routing, prefix) };
	map_put(&aggregates->by_prefix, prefix_key(prefix), index);
	return index;
}

static void destroy(struct routing *routing, uint32_t index)
{
	struct aggregates *aggregates = &routing->aggregates;
	struct aggregate *aggregate = pool_at(&aggregates->pool, index);
	const struct map_key key = prefix_key(aggregate->prefix);

	each_aggregate(other, routing, aggregate->prefix)
		if (other->next == index)
			other->next = aggregate->next;
	if (map_get(&aggregates->by_prefix, key) == index && aggregate->next != 0)
		map_put(&aggregates->by_prefix, key, aggregate->next);
	else if (map_get(&aggregates->by_prefix, key) == index)
		map_remove(&aggregates->by_prefix, key);
	advertisement_remove(routing, aggregate->pin);
	map_free(&aggregate->weights);
	pool_give(&aggregates->pool, index);
}

/* All that its LSAs depend on, but for its tag. RFC 3101 3.2 (3) asks whether a member is alone. */
static uint64_t outline_of(const struct aggregate *aggregate)
{
	return (uint64_t)aggregate->weight << 2 | (aggregate->members == 1) << 1 |
	       (aggregate->nssa_only_members == aggregate->members);
}

static void touch(struct routing *routing, const struct aggregate *aggregate)
{
	routing->revision++;
	destination_touch_prefix(routing, aggregate->prefix);
}

static void join(struct routing *routing, struct aggregate_seat seat)
{
	struct aggregate *aggregate = pool_at(&routing->aggregates.pool, seat.aggregate);
	const uint64_t before = outline_of(aggregate);

	aggregate->members++;
	aggregate->nssa_only_members += seat.nssa_only;
	aggregate->weight = GREATER(aggregate->weight, (uint32_t)seat.weight);
	add_weight(&aggregate->weights, seat.weight);
	if (outline_of(aggregate) != before)
		touch(routing, aggregate);
}

static void leave(struct routing *routing, struct aggregate_seat seat)
{
	struct aggregate *aggregate = pool_at(&routing->aggregates.pool, seat.aggregate);
	const uint64_t before = outline_of(aggregate);

	if (--aggregate->members == 0) {
		touch(routing, aggregate);
		destroy(routing, seat.aggregate);
		return;
	}
	aggregate->nssa_only_members -= seat.nssa_only;
	remove_weight(&aggregate->weights, seat.weight);
	aggregate->weight = highest_weight(&aggregate->weights);
	if (outline_of(aggregate) != before)
		touch(routing, aggregate);
}

const struct aggregate *aggregates_enter(struct routing *routing, destination_t index,
					 enum member_kind kind, struct member member)
{
	__typeof__(routing->aggregates.members[kind]) *members = &routing->aggregates.members[kind];
	const struct aggregate_seat old =
		index < members->count ? members->items[index] : (struct aggregate_seat){ 0 };
	struct aggregate_seat new = { 0 };

	if (member.range != NULL && member.range->advertise)
		new = (struct aggregate_seat){ find_or_create(routing, member.scope,
							      member.range->prefix),
					       member.weight, member.nssa_only };
	if (new.aggregate != old.aggregate || new.weight != old.weight ||
	    new.nssa_only != old.nssa_only) {
		/* In this order, so that an aggregate is not withdrawn before its successor is
		 * made. */
		if (new.aggregate != 0)
			join(routing, new);
		if (old.aggregate != 0)
			leave(routing, old);
		vec_cover(members, index);
		members->items[index] = new;
	}
	if (member.range == NULL || new.aggregate == 0)
		return NULL;

	struct aggregate *aggregate = pool_at(&routing->aggregates.pool, new.aggregate);

	/* A route from another aggregate has no LSA of its own to cover it meanwhile. */
	if (old.aggregate != 0 && old.aggregate != new.aggregate && !aggregate->is_announced) {
		aggregate->due_at = 0;
		touch(routing, aggregate);
	}
	if (aggregate->tag != member.range->tag)
		touch(routing, aggregate);
	aggregate->tag = member.range->tag;
	return aggregate;
}

bool aggregate_is_whole(struct routing *routing, struct aggregate *aggregate)
{
	const __typeof__(routing->queues[0]) *queue = &routing->queues[QUEUE_EXTERNAL];

	if (!aggregate->is_gathering)
		aggregate->gathers_until = queue->tail;
	aggregate->is_gathering |= lsa_queue_front(&routing->unread) == 0 &&
				   routing->round_left == 0 && fifo_is_empty(&routing->sweeps) &&
				   fifo_is_empty(&routing->stale_anchors);
	return aggregate->is_gathering && (int32_t)(queue->head - aggregate->gathers_until) >= 0;
}

static bool is_type7(const struct routing *routing, const struct route *route)
{
	for (uint32_t i = 0; i < route->path_count; i++)
		if (anchor_at(routing, route->paths[i]->anchor)->key.area != NULL)
			return true;
	return false;
}

/*
 * An aggregate draws packets for its unused parts too. A default route, or another router's LSA for
 * the same range, would send those back. Only a type 7 route is known to lead somewhere.
 */
void aggregates_discard(const struct routing *routing, struct prefix prefix, struct route *route)
{
	uint32_t weight = 0;
	bool discards = false;

	each_aggregate(aggregate, routing, prefix) {
		discards |= aggregate->scope == SCOPE_AS || !is_type7(routing, route);
		weight = GREATER(weight, aggregate->weight);
	}
	if (discards)
		route_reset(route, PATH_DISCARD, NULL, weight & LS_INFINITY);
}

const struct range_params *external_range_covering(const struct routing *routing,
						   struct prefix prefix)
{
	return range_index_covering(&routing->external_ranges,
				    routing->ospf->params.external_ranges.items, prefix);
}

const struct range_params *nssa_range_covering(const struct area *nssa, struct prefix prefix)
{
	return range_index_covering(&nssa->routing->nssa_ranges, nssa->params.nssa_ranges.items,
				    prefix);
}

void aggregates_copy(struct routing *to, const struct routing *from)
{
	for (uint32_t index = 1; index < from->aggregates.pool.end; index++) {
		const struct aggregate *original = pool_at(&from->aggregates.pool, index);

		if (original->members > 0)
			join(to, (struct aggregate_seat){
					 .aggregate = find_or_create(to, original->scope,
								     original->prefix),
					 .weight = original->weight });
	}
}

void aggregates_init(struct aggregates *aggregates)
{
	aggregates->pool = POOL_OF(struct aggregate);
}

void aggregates_free(struct aggregates *aggregates)
{
	for (uint32_t index = 1; index < aggregates->pool.end; index++)
		map_free(&((struct aggregate *)pool_at(&aggregates->pool, index))->weights);
	pool_free(&aggregates->pool);
	map_free(&aggregates->by_prefix);
	for (int kind = 0; kind < MEMBER_KINDS; kind++)
		vec_free(&aggregates->members[kind]);
}
