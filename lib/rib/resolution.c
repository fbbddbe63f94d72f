/*
 * Gateways are few beside the routes through them. So when anything that one of them rests on
 * changes, all the recursive ones are resolved again from nothing, and no result can outlive its
 * cause. A group whose result is the same disturbs nobody.
 *
 * Only when a group becomes usable or unusable must its routes be visited. Nothing lists a group's
 * routes, so that is a review of all routes of its source, in slices.
 */
#include "rib/resolution.h"

#include "rib/configured.h"
#include "rib/grouping.h"
#include "rib/selection.h"

#define GROUPS_PER_SLICE 256
/* In routes looked at. Choosing again for a prefix costs as much as some tens of them. */
#define WORK_PER_SLICE 32768
#define WORK_PER_CHOICE 64

/* A group that is being resolved, for the sake of `outer`. */
struct descent {
	struct descent *outer;
	uint32_t id, level;
	bool is_circular; /* its present gateway is */

	struct next_hop hops[MAX_NEXT_HOPS];
	uint32_t count, depth;
	bool is_blackhole;
};

static void resolve(struct rib *rib, uint32_t id, struct descent *outer);

static void wake(struct rib *rib)
{
	timer_hasten(rib->timers, &rib->gateways.timer, 0);
}

static void add_hop(struct descent *descent, struct next_hop hop)
{
	for (uint32_t i = 0; i < descent->count; i++)
		if (descent->hops[i].interface == hop.interface && descent->hops[i].via == hop.via)
			return;
	if (descent->count < MAX_NEXT_HOPS)
		descent->hops[descent->count++] = hop;
}

/* Every gateway on a circle is given up, so that it does not matter where the search began. */
static bool closes_circle(struct descent *descent, uint32_t id)
{
	struct descent *first = descent;

	while (first != NULL && first->id != id)
		first = first->outer;
	if (first == NULL)
		return false;
	for (; descent != first->outer; descent = descent->outer)
		descent->is_circular = true;
	return true;
}

/* The route that comes next in rank after `after`, which may be 0; among equals, the older. */
static uint32_t next_in_rank(const struct rib *rib, struct prefix prefix, uint32_t after)
{
	const uint64_t least = after != 0 ? rib_rank(rib, rib_at(rib, after)) : 0;
	bool is_newer = after != 0;
	uint32_t next = 0;

	each_route_index(index, &rib->routes, prefix) {
		const uint64_t rank = rib_rank(rib, rib_at(rib, index));

		is_newer &= index != after;
		if ((after == 0 || rank > least || (rank == least && is_newer)) &&
		    (next == 0 || rank <= rib_rank(rib, rib_at(rib, next))))
			next = index;
	}
	return next;
}

/* Not `is_best`, which lags behind the groups. Stops short at a circle or too long a chain. */
static const struct rib_route *best_now(struct rib *rib, struct prefix prefix,
					struct descent *descent)
{
	for (uint32_t index = 0; (index = next_in_rank(rib, prefix, index)) != 0;) {
		const struct rib_route *route = rib_at(rib, index);

		if (route->is_rejected)
			continue;
		if (closes_circle(descent, route->group))
			return NULL;
		if (bitmap_has(&rib->gateways.stale, route->group)) {
			descent->is_circular |= descent->level > 2 * MAX_RECURSION;
			if (!descent->is_circular)
				resolve(rib, route->group, descent);
			if (descent->is_circular)
				return NULL;
		}
		rib_group_at(rib, route->group)->resolves_others = true;
		if (rib_is_usable(rib, route))
			return route;
	}
	return NULL;
}

static enum rib_reach follow_route(const struct rib *rib, const struct rib_route *route,
				   ipv4_t gateway, struct descent *descent)
{
	const struct rib_group *group = rib_group_of(rib, route);
	const struct hop_set *set = rib_hops(rib, route);

	if (group->depth >= MAX_RECURSION)
		return REACH_CIRCULAR;
	/* A host route that drops is put there on purpose (RFC 5635); a shorter one is an
	 * aggregate. */
	if (group->kind == RIB_BLACKHOLE && route->length == 32)
		descent->is_blackhole = true;
	else if (group->kind != RIB_NEXT_HOPS || set->count == 0)
		return REACH_UNRESOLVED;
	for (uint32_t i = 0; i < set->count; i++)
		add_hop(descent,
			(struct next_hop){ set->hops[i].interface,
					   set->hops[i].via != 0 ? set->hops[i].via : gateway });
	descent->depth = GREATER(descent->depth, group->depth + 1U);
	return REACH_RESOLVED;
}

static enum rib_reach resolve_recursively(struct rib *rib, ipv4_t gateway, struct descent *descent)
{
	const int least = rib_group_at(rib, descent->id)->least_length;

	descent->is_circular = false;
	for (int length = 32; length >= least; length--) {
		const struct rib_route *route =
			best_now(rib, prefix_of(gateway, (uint32_t)length), descent);

		if (descent->is_circular)
			return REACH_CIRCULAR;
		if (route != NULL)
			return follow_route(rib, route, gateway, descent);
	}
	return least > 1 ? REACH_CIRCULAR : REACH_UNRESOLVED;
}

static enum rib_reach resolve_on_a_link(const struct rib *rib, ipv4_t gateway,
					struct descent *descent)
{
	const struct rib_route *route = rib_connected_route_to(rib, gateway);

	return route != NULL ? follow_route(rib, route, gateway, descent) : REACH_UNRESOLVED;
}

static enum rib_reach resolve_gateway(struct rib *rib, struct next_hop gateway,
				      struct descent *descent)
{
	switch ((uint32_t)gateway.interface) {
	case ANY_INTERFACE:
		return resolve_recursively(rib, gateway.via, descent);
	case ANY_LINK:
		return resolve_on_a_link(rib, gateway.via, descent);
	case FOREIGN_INTERFACE:
		return REACH_FOREIGN;
	case NO_INTERFACE:
		return REACH_LINK_DOWN;
	default:
		if (!rib->interfaces->at[gateway.interface].is_up)
			return REACH_LINK_DOWN;
		add_hop(descent, gateway);
		return REACH_RESOLVED;
	}
}

/* A review that is under way goes on, so that a flapping gateway starves no route. */
static void review_source(struct rib *rib, enum rib_source source)
{
	rib->sources[source].reviews_left = rib->sources[source].review_cursor != 0 ? 2 : 1;
	wake(rib);
}

static void resolve(struct rib *rib, uint32_t id, struct descent *outer)
{
	struct rib_group *group = rib_group_at(rib, id);
	const struct hop_set *gateways = hops_of(&rib->sets, group->gateways);
	struct descent descent = { .outer = outer,
				   .id = id,
				   .level = outer != NULL ? outer->level + 1 : 0 };
	enum rib_reach reach = gateways->count > 0 ? REACH_LINK_DOWN : REACH_RESOLVED;

	for (uint32_t i = 0; i < gateways->count; i++) {
		const enum rib_reach of_one = resolve_gateway(rib, gateways->hops[i], &descent);

		reach = LESSER(reach, of_one);
	}
	bitmap_remove(&rib->gateways.stale, id);
	if (reach != group->reach && group->users > 0)
		review_source(rib, group->source);
	if (reach != group->reach || descent.depth != group->depth)
		resolution_note_group(rib, group);
	group->reach = (uint8_t)reach;
	group->depth = (uint8_t)descent.depth;
	grouping_set_hops(rib, id,
			  descent.is_blackhole && descent.count == 0 ? RIB_BLACKHOLE
								     : group->given_kind,
			  descent.hops, descent.count);
}

void resolution_resolve(struct rib *rib, uint32_t id)
{
	resolve(rib, id, NULL);
}

static void mark_stale(struct rib *rib, const struct bitmap *groups)
{
	for (uint32_t id = 0; (id = bitmap_next(groups, id + 1)) != BITMAP_END;)
		bitmap_add(&rib->gateways.stale, id);
}

/* Returns whether none is left. */
static bool resolve_some(struct rib *rib)
{
	uint32_t id = 0;

	if (rib->gateways.are_all_stale || rib->gateways.are_recursive_stale)
		mark_stale(rib, rib->gateways.are_all_stale ? &rib->gateways.groups
							    : &rib->gateways.recursive);
	rib->gateways.are_all_stale = rib->gateways.are_recursive_stale = false;
	/* Whatever rests on a stale group is stale too, so these changes call for no further round.
	 */
	rib->gateways.is_in_round = true;
	for (int count = 0; count < GROUPS_PER_SLICE && id != BITMAP_END; count++) {
		id = bitmap_next(&rib->gateways.stale, rib->gateways.cursor);
		if (id == BITMAP_END)
			id = bitmap_next(&rib->gateways.stale, 0);
		rib->gateways.cursor = id != BITMAP_END ? id : 0;
		if (id != BITMAP_END)
			resolve(rib, id, NULL);
	}
	rib->gateways.is_in_round = false;
	return id == BITMAP_END;
}

/* Returns whether it is done. */
static bool review_some(struct rib *rib, enum rib_source source)
{
	uint32_t *cursor = &rib->sources[source].review_cursor;

	for (uint32_t work = 0; rib->sources[source].reviews_left > 0; work++) {
		if (work >= WORK_PER_SLICE)
			return false;
		*cursor = rib_next_of(rib, source, *cursor);

		const struct rib_route *route = rib_at(rib, *cursor);

		if (*cursor == 0) {
			rib->sources[source].reviews_left--;
		} else if (route->reach != rib_reach_of(rib, route)) {
			selection_review(rib, rib_prefix(route));
			work += WORK_PER_CHOICE;
		}
	}
	return true;
}

void resolution_go_on(struct rib *rib)
{
	bool is_done = resolve_some(rib);

	is_done &= review_some(rib, RIB_STATIC);
	is_done &= review_some(rib, RIB_KERNEL);
	if (is_done && !rib->gateways.are_recursive_stale)
		timer_stop(rib->timers, &rib->gateways.timer);
	else
		wake(rib);
}

static void on_timer(struct timer *timer)
{
	resolution_go_on(OWNER_OF(timer, struct rib, gateways.timer));
}

void resolution_note_links(struct rib *rib)
{
	rib->gateways.are_all_stale = true;
	wake(rib);
}

static void note_gateway(void *context, uint32_t id)
{
	struct rib *rib = context;

	(void)id;
	rib->gateways.are_recursive_stale = true;
	wake(rib);
}

void resolution_note_group(struct rib *rib, struct rib_group *group)
{
	if (!group->resolves_others || rib->gateways.is_in_round)
		return;
	note_gateway(rib, 0);
	group->resolves_others = false;
}

void resolution_look_for_gateways(struct rib *rib, struct prefix prefix)
{
	if (!rib->gateways.are_recursive_stale)
		address_index_visit(&rib->gateways.addresses, prefix, note_gateway, rib);
}

void resolution_init(struct rib *rib)
{
	address_index_init(&rib->gateways.addresses);
	rib->gateways.timer.expire = on_timer;
}

void resolution_free(struct rib *rib)
{
	timer_stop(rib->timers, &rib->gateways.timer);
	address_index_free(&rib->gateways.addresses);
	bitmap_free(&rib->gateways.groups);
	bitmap_free(&rib->gateways.recursive);
	bitmap_free(&rib->gateways.stale);
}
