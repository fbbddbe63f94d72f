#include "linux/routes/import.h"

#include "base/log.h"

#define MAX_SUSPECTS 65536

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

void import_remove(struct kernel_import *import, uint32_t index)
{
	const uint32_t group = rib_at(import->rib, index)->group;

	suspect(import, rib_prefix(rib_at(import->rib, index)), SUSPECT_STALE);
	rib_remove_candidate(import->rib, index);
	origins_give_group(&import->origins, group);
	if (import->is_overflowing &&
	    import->rib->sources[RIB_KERNEL].count <= import->params->route_limit / 16 * 15 &&
	    import->origins.records.count <= MAX_ORIGINS / 16 * 15)
		import->needs_dump = true;
}

/* A route into the tap with no gateway, as the tap's own are, only hands packets to us. */
static bool is_wanted(const struct kernel_import *import, const struct kernel_route *route)
{
	const struct kernel_params *params = import->params;
	const struct kernel_hop *hop = route->hops.list;

	return (route->type == RTN_UNICAST || route->type == RTN_BLACKHOLE ||
		route->type == RTN_UNREACHABLE || route->type == RTN_PROHIBIT) &&
	       route->protocol != params->export.protocol &&
	       (route->hops.count != 1 || hop->ifindex != import->origins.tap_ifindex ||
		hop->gateway != 0 || hop->is_opaque);
}

/* Among our copies of a prefix's routes with one metric. Linux uses the first, the RIB the oldest.
 */
struct siblings {
	uint32_t same, first;
};

static struct siblings find_siblings(const struct kernel_import *import,
				     const struct kernel_route *route)
{
	const uint32_t origin = origins_find(&import->origins, route);
	struct siblings siblings = { 0 };

	each_route_index(index, &import->rib->routes, route->prefix) {
		const struct rib_route *held = rib_at(import->rib, index);

		if (held->source != RIB_KERNEL ||
		    rib_group_of(import->rib, held)->metric != route->metric)
			continue;
		siblings.first = index;
		if (origin_of(&import->origins, held) == origin)
			siblings.same = index;
	}
	return siblings;
}

static void overflow(struct kernel_import *import)
{
	if (!import->is_overflowing)
		log_line(LEVEL_ERROR, "kernel.import leaves routes out: %s",
			 import_overflow_cause(import));
	import->is_overflowing = true;
}

const char *import_overflow_cause(const struct kernel_import *import)
{
	return import->origins.records.count > MAX_ORIGINS / 16 * 15
		       ? "they have too many different next hops"
		       : "there are more than limits.kernel_routes";
}

static void take_new(struct kernel_import *import, const struct kernel_route *route, uint16_t flags,
		     uint32_t first)
{
	const bool replaces = first != 0 && (flags & NLM_F_REPLACE);
	const bool has_room =
		replaces || import->rib->sources[RIB_KERNEL].count < import->params->route_limit;
	const uint32_t origin = has_room ? origins_provide(&import->origins, route) : 0;

	if (origin == 0) {
		if (replaces)
			import_remove(import, first);
		overflow(import);
	} else if (replaces) {
		move_to(import, first, origin);
	} else if (first != 0 && (flags & NLM_F_CREATE) && !(flags & NLM_F_APPEND)) {
		add(import, route->prefix, origin_of(&import->origins, rib_at(import->rib, first)));
		move_to(import, first, origin);
	} else {
		const uint32_t index = add(import, route->prefix, origin);

		if (import->stage != IMPORT_LISTENING)
			bitmap_add(&import->seen, index);
		suspect(import, route->prefix, SUSPECT_MISSING);
	}
}

static void take_route(struct kernel_import *import, const struct news *news)
{
	const struct kernel_route *route = &news->route;

	if (route->table != import->params->import.table)
		return;

	const struct siblings siblings = find_siblings(import, route);

	if (import->stage == IMPORT_LISTENING)
		map_remove(&import->suspects, prefix_key(route->prefix));
	if (!is_wanted(import, route)) {
		if (!news->is_removal && (news->flags & NLM_F_REPLACE) && siblings.first != 0 &&
		    route->protocol != import->params->export.protocol)
			import_remove(import, siblings.first);
	} else if (siblings.same == 0) {
		if (!news->is_removal)
			take_new(import, route, news->flags, siblings.first);
	} else if (news->is_removal) {
		import_remove(import, siblings.same);
	} else if (import->stage != IMPORT_LISTENING) {
		bitmap_add(&import->seen, siblings.same);
	}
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
		import->needs_dump = origins_rest_on(&import->origins, news);
	if (news->kind == NEWS_OF_ADDRESS || !mirror_take(&import->origins.mirror, news))
		return;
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
	map_free(&import->suspects);
}
