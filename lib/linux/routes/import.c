#include "linux/routes/import.h"

#include <string.h>

#include "base/log.h"

#define MAX_SUSPECTS 65536
#define MAX_SIBLINGS 64
#define MAX_WITH_SIBLINGS 65536

static bool leaves_by(const void *context, const char *pattern)
{
	const struct import_subject *described = context;

	return origins_leave_by(described->origins, described->origin, pattern);
}

static void describe(const struct kernel_import *import, struct prefix prefix, uint32_t index,
		     struct import_subject *described)
{
	const struct origin *origin = origin_at(&import->origins, index);

	*described = (struct import_subject){ .subject = { .prefix = prefix,
							   .type = ROUTE_KERNEL,
							   .protocol = origin->protocol,
							   .leaves_by = leaves_by,
							   .context = described },
					      .origins = &import->origins,
					      .origin = origin };
}

void import_describe(const struct kernel_import *import, const struct rib_route *route,
		     struct import_subject *described)
{
	describe(import, rib_prefix(route), origin_of(&import->origins, route), described);
}

static uint32_t preference_for(const struct kernel_import *import, struct prefix prefix,
			       uint32_t origin)
{
	const struct import_params *params = &import->params->import;
	struct import_subject described;

	describe(import, prefix, origin, &described);

	const struct filter_verdict verdict =
		filter_apply(params->filter.filter, &described.subject);

	if (!verdict.is_accepted)
		return RIB_REJECTED;
	return verdict.set.has_preference ? verdict.set.preference : params->preference;
}

static void move_to(struct kernel_import *import, uint32_t index, uint32_t origin)
{
	const struct rib_route *route = rib_at(import->rib, index);
	const uint32_t old = route->group;
	const uint32_t group = origins_take_group(&import->origins, origin, rib_prefix(route));
	const uint32_t preference = preference_for(import, rib_prefix(route), origin);

	if (group != old || preference != (route->is_rejected ? RIB_REJECTED : route->preference))
		rib_change_candidate(import->rib, index, group, preference);
	origins_give_group(&import->origins, old);
}

void import_judge(struct kernel_import *import, uint32_t index)
{
	move_to(import, index, origin_of(&import->origins, rib_at(import->rib, index)));
}

static uint32_t add(struct kernel_import *import, struct prefix prefix, uint32_t origin)
{
	return rib_add_candidate(import->rib, prefix,
				 origins_take_group(&import->origins, origin, prefix),
				 preference_for(import, prefix, origin));
}

static void suspect(struct kernel_import *import, struct prefix prefix, enum suspicion suspicion)
{
	if (import->is_auditing && import->stage != IMPORT_LISTENING &&
	    import->suspects.count < MAX_SUSPECTS)
		map_put(&import->suspects, prefix_key(prefix), suspicion);
}

static bool has_room_again(const struct kernel_import *import, uint32_t count, uint32_t limit)
{
	return count <= limit / 16 * 15 || (uint64_t)count + import->left_out <= limit;
}

/* Only a dump finds what was left out. It waits until all of that fits, or a good deal. */
static void look_for_room(struct kernel_import *import)
{
	if (import->is_overflowing &&
	    has_room_again(import, import->rib->sources[RIB_KERNEL].count,
			   import->params->route_limit) &&
	    has_room_again(import, import->origins.records.count, MAX_ORIGINS))
		import->needs_dump = true;
}

void import_remove(struct kernel_import *import, uint32_t index)
{
	const uint32_t group = rib_at(import->rib, index)->group;

	suspect(import, rib_prefix(rib_at(import->rib, index)), SUSPECT_STALE);
	rib_remove_candidate(import->rib, index);
	origins_give_group(&import->origins, group);
	look_for_room(import);
}

/* A route into the tap with no gateway, as the tap's own are, only hands packets to us. */
static bool is_wanted(const struct kernel_import *import, const struct kernel_route *route)
{
	const struct kernel_params *params = import->params;
	const struct kernel_hop *hop = route->hops.list;

	return (route->type == RTN_UNICAST || route->type == RTN_BLACKHOLE ||
		route->type == RTN_UNREACHABLE || route->type == RTN_PROHIBIT) &&
	       route->protocol != params->export.protocol &&
	       !bitmap_has(&import->former_protocols, route->protocol) &&
	       (route->hops.count != 1 || hop->ifindex != import->origins.tap_ifindex ||
		hop->gateway != 0 || hop->is_opaque);
}

/* A prefix's routes with one metric, in Linux's order. It uses the first, and the RIB the oldest.
 */
struct siblings {
	struct prefix prefix;
	uint32_t held, indices[MAX_SIBLINGS + 1];  /* in the RIB */
	uint32_t count, origins[MAX_SIBLINGS + 1]; /* what they are to be */
};

static void find_siblings(const struct kernel_import *import, const struct kernel_route *route,
			  struct siblings *siblings)
{
	siblings->prefix = route->prefix;
	siblings->held = 0;
	each_route_index(index, &import->rib->routes, route->prefix) {
		const struct rib_route *held = rib_at(import->rib, index);

		if (held->source != RIB_KERNEL ||
		    rib_group_of(import->rib, held)->metric != route->metric)
			continue;
		memmove(siblings->indices + 1, siblings->indices,
			siblings->held++ * sizeof(uint32_t));
		siblings->indices[0] = index;
	}
	for (siblings->count = 0; siblings->count < siblings->held; siblings->count++)
		siblings->origins[siblings->count] = origin_of(
			&import->origins, rib_at(import->rib, siblings->indices[siblings->count]));
}

/* `count` if it is not among them. */
static uint32_t place_of(const struct siblings *siblings, uint32_t origin)
{
	uint32_t place = 0;

	while (place < siblings->count && siblings->origins[place] != origin)
		place++;
	return place;
}

static void take_out(struct siblings *siblings, uint32_t place)
{
	if (place < siblings->count)
		memmove(siblings->origins + place, siblings->origins + place + 1,
			(--siblings->count - place) * sizeof(uint32_t));
}

static void put_in(struct siblings *siblings, uint32_t place, uint32_t origin)
{
	memmove(siblings->origins + place + 1, siblings->origins + place,
		(siblings->count++ - place) * sizeof(uint32_t));
	siblings->origins[place] = origin;
}

/* From the last to the first, so that the route in use changes at most once. */
static void arrange(struct kernel_import *import, struct siblings *siblings)
{
	for (uint32_t i = 0; i < siblings->count; i++)
		origins_hold(&import->origins, siblings->origins[i]);
	for (uint32_t i = siblings->held; i < siblings->count; i++)
		siblings->indices[i] = add(import, siblings->prefix, siblings->origins[i]);
	for (uint32_t i = siblings->held; i-- > 0;) {
		if (i < siblings->count)
			move_to(import, siblings->indices[i], siblings->origins[i]);
		else
			import_remove(import, siblings->indices[i]);
	}
	for (uint32_t i = 0; i < siblings->count; i++)
		origins_release(&import->origins, siblings->origins[i]);
}

static void overflow(struct kernel_import *import)
{
	if (!import->is_overflowing)
		log_line(LEVEL_ERROR, "kernel.import leaves routes out: %s",
			 import_overflow_cause(import));
	import->is_overflowing = true;
	import->left_out++;
}

const char *import_overflow_cause(const struct kernel_import *import)
{
	return import->origins.records.count > MAX_ORIGINS / 16 * 15
		       ? "they have too many different next hops"
		       : "there are more than limits.kernel_routes";
}

/* Puts the route among its siblings, if there is room. Returns whether there was. */
static bool admit(struct kernel_import *import, const struct kernel_route *route,
		  struct siblings *siblings, uint32_t place)
{
	const bool has_room =
		siblings->count < siblings->held ||
		(siblings->count < MAX_SIBLINGS &&
		 import->rib->sources[RIB_KERNEL].count < import->params->route_limit);
	const uint32_t origin = has_room ? origins_provide(&import->origins, route) : 0;

	if (origin != 0)
		put_in(siblings, place, origin);
	else if (siblings->count < MAX_SIBLINGS)
		overflow(import);
	return origin != 0;
}

/* A dump names them in order, so this one goes after those that it has named. */
static void take_dumped(struct kernel_import *import, const struct kernel_route *route,
			struct siblings *siblings)
{
	const uint32_t known = place_of(siblings, origins_find(&import->origins, route));
	uint32_t place = 0;

	while (place < siblings->held && bitmap_has(&import->seen, siblings->indices[place]))
		place++;
	if (known < place || !is_wanted(import, route))
		return;
	if (known != place || known == siblings->count) {
		suspect(import, route->prefix, SUSPECT_MISSING);
		take_out(siblings, known);
		if (!admit(import, route, siblings, place))
			return;
		arrange(import, siblings);
	}
	bitmap_add(&import->seen, siblings->indices[place]);
}

/* Linux sets NLM_F_EXCL when the route has no sibling. It "replaces" one whose object has changed.
 */
static void take_change(struct kernel_import *import, const struct news *news,
			struct siblings *siblings)
{
	const struct kernel_route *route = &news->route;
	const uint32_t known = place_of(siblings, origins_find(&import->origins, route));
	const bool ends_one_left_out =
		import->left_out > 0 && is_wanted(import, route) &&
		(news->is_removal ? known == siblings->count
				  : (news->flags & NLM_F_REPLACE) && siblings->count == 0);

	import->left_out -= ends_one_left_out;
	if (news->is_removal)
		take_out(siblings, known);
	else if (news->flags & NLM_F_EXCL)
		siblings->count = 0;
	else if (known < siblings->count)
		return;
	else if (news->flags & NLM_F_REPLACE)
		take_out(siblings, 0);
	if (!news->is_removal && is_wanted(import, route))
		admit(import, route, siblings, news->flags & NLM_F_APPEND ? siblings->count : 0);
	arrange(import, siblings);
	if (ends_one_left_out)
		look_for_room(import);
}

/*
 * The news that has waited during a dump may be older than the dump. For a lone route that does no
 * harm, since the last word counts. Among siblings it may replace the wrong one.
 */
static void take_route(struct kernel_import *import, const struct news *news)
{
	const struct kernel_route *route = &news->route;
	const struct map_key key = prefix_key(route->prefix);
	struct siblings siblings;

	if (route->table != import->params->import.table)
		return;
	find_siblings(import, route, &siblings);
	if (import->stage == IMPORT_LISTENING) {
		map_remove(&import->suspects, key);
		take_change(import, news, &siblings);
	} else {
		take_dumped(import, route, &siblings);
	}

	const bool has_siblings =
		import->stage == IMPORT_LISTENING
			? (news->flags & (NLM_F_CREATE | NLM_F_EXCL)) == NLM_F_CREATE
			: siblings.count > 1;

	if (has_siblings && import->with_siblings.count >= MAX_WITH_SIBLINGS)
		map_free(&import->with_siblings);
	if (has_siblings)
		map_put(&import->with_siblings, key, true);
	if (import->stage == IMPORT_LISTENING && import->is_catching_up &&
	    map_get(&import->with_siblings, key) != 0)
		import->needs_dump = true;
}

void import_take(struct kernel_import *import, const struct news *news)
{
	if (!import->params->has_import)
		return;
	if (news->kind == NEWS_OF_ROUTE) {
		take_route(import, news);
		return;
	}
	if (import->stage == IMPORT_LISTENING && !import->needs_dump)
		import->needs_dump = origins_rest_on(&import->origins, news) ||
				     mirror_loses_member(&import->origins.mirror, news,
							 import->params->export.protocol);
	if (news->kind == NEWS_OF_ADDRESS)
		return;
	/* A dump lists routes last, so it may have named one whose object or link is only now news.
	 */
	if (mirror_take(&import->origins.mirror, news) || import->is_catching_up)
		import_review_origins(import);
}

void import_init(struct kernel_import *import, struct rib *rib, const struct kernel_params *params)
{
	*import = (struct kernel_import){ .rib = rib,
					  .params = params,
					  .interfaces_have_changed = true };
	origins_init(&import->origins, rib);
}

void import_free(struct kernel_import *import)
{
	relay_close(&import->relay);
	origins_free(&import->origins);
	bitmap_free(&import->seen);
	bitmap_free(&import->former_protocols);
	map_free(&import->suspects);
	map_free(&import->with_siblings);
}
