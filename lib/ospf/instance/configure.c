#include "ospf/instance/configure.h"

#include <stdio.h>

#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/interface.h"
#include "ospf/adjacency/virtual_link.h"
#include "ospf/flooding/aging.h"
#include "ospf/origination/originate.h"
#include "ospf/origination/own_lsas.h"
#include "ospf/ospf.h"
#include "ospf/routes/routing.h"
#include "ospf/state/problems.h"

struct change {
	struct ospf *ospf;
	VEC(const struct interface_params *) wanted; /* by the daemon's number */
	struct bitmap left_scopes;		     /* whose LSAs no longer concern us */
	struct bitmap spare_areas;		     /* had no interface even before */
	bool carried_externals;
	bool has_renamed; /* an interface that stays */
	struct review review;
};

static struct area_params area_params_for(const struct ospf_params *all, area_id_t id)
{
	vec_each(params, &all->areas)
		if (params->id == id)
			return *params;
	return (struct area_params){ .id = id, .type = AREA_NORMAL, .summaries = true };
}

/* Whether it would keep its neighbours. A loopback has none, so it may even be renumbered. */
static bool may_stay(const struct interface *interface, const struct interface_params *params,
		     const struct ospf_params *all)
{
	const struct interface_params *old = &interface->params;

	return area_params_for(all, old->area).type == interface->area->params.type &&
	       (old->loopback || prefix_equal(params->address, old->address)) &&
	       params->loopback == old->loopback && params->area == old->area &&
	       params->network == old->network && params->passive == old->passive;
}

bool ospf_would_keep(const struct ospf *ospf, interface_index_t index,
		     const struct ospf_params *params)
{
	const struct interface *interface = ospf_interface(ospf, index);

	vec_each(wanted, &params->interfaces)
		if (interface != NULL && wanted->index == index)
			return may_stay(interface, wanted, params);
	return interface == NULL;
}

static uint64_t digest_names(const struct interface_params *params)
{
	const char *entry = params->entry != NULL ? params->entry : "";

	return hash_mix(hash_text(params->name, strlen(params->name))) +
	       hash_text(entry, strlen(entry));
}

static bool revise_numbered(struct change *change, struct interface *interface)
{
	const interface_index_t index = interface->params.index;
	const struct interface_params *wanted =
		index < change->wanted.count ? change->wanted.items[index] : NULL;

	if (wanted == NULL || !may_stay(interface, wanted, &change->ospf->params))
		return false;
	interface_revise(interface, wanted);
	change->has_renamed |= interface->names_digest != digest_names(wanted);
	interface->names_digest = digest_names(wanted);
	return true;
}

/* Returns false if the interface must go, or begin anew. */
static bool revise(struct change *change, struct interface *interface)
{
	if (!interface_is_virtual(interface))
		return revise_numbered(change, interface);

	const struct ospf *ospf = interface->ospf;
	struct interface_params params = interface->params;
	struct area_params transit =
		area_params_for(&ospf->params, interface->virtual.transit->params.id);

	vec_each(link, &transit.virtual_links) {
		if (link->router_id != interface->virtual.peer_id)
			continue;
		params.timing = link->timing;
		params.auth = link->auth;
		interface_revise(interface, &params);
		return true;
	}
	return false;
}

static void detach(struct change *change, struct interface *interface)
{
	struct ospf *ospf = change->ospf;

	if (interface_is_talking(interface))
		hello_send_farewell(interface);
	interface_event(interface, INTERFACE_GOES_DOWN);
	own_lsas_review_network(interface);
	problems_forget_interface(interface);
	if (lsdb_count_on_link(&ospf->lsdb, SCOPE_LINK(interface->params.index)) > 0)
		bitmap_add(&change->left_scopes, SCOPE_LINK(interface->params.index));
	if (!interface_is_virtual(interface))
		ospf->by_index.items[interface->params.index] = NULL;
	vec_erase(&interface->area->interfaces, interface);
	vec_erase(&ospf->interfaces, interface);
	change->review.links = true;
	change->review.everything |= interface->area->interfaces.count == 0;
	interface_destroy(interface);
}

static bool ranges_alike(const struct range_params *a, const struct range_params *b, uint32_t count)
{
	for (uint32_t i = 0; a != b && i < count; i++)
		if (!prefix_equal(a[i].prefix, b[i].prefix) || a[i].advertise != b[i].advertise ||
		    a[i].tag != b[i].tag)
			return false;
	return true;
}

#define RANGES_ALIKE(a, b) ((a).count == (b).count && ranges_alike((a).items, (b).items, (a).count))

static bool routes_alike(const struct area_params *a, const struct area_params *b)
{
	return a->id == b->id && a->type == b->type && a->summaries == b->summaries &&
	       a->default_cost == b->default_cost && a->default_type == b->default_type &&
	       a->translator == b->translator && RANGES_ALIKE(a->ranges, b->ranges);
}

static bool area_policies_alike(const struct area_params *a, const struct area_params *b)
{
	return filter_same(a->filter_in.filter, b->filter_in.filter) &&
	       filter_same(a->filter_out.filter, b->filter_out.filter) &&
	       a->clear_forwarding_address == b->clear_forwarding_address &&
	       RANGES_ALIKE(a->nssa_ranges, b->nssa_ranges);
}

static bool policies_alike(const struct ospf_params *a, const struct ospf_params *b)
{
	return filter_same(a->route_filter.filter, b->route_filter.filter) &&
	       RANGES_ALIKE(a->external_ranges, b->external_ranges);
}

static bool matches_interfaces(struct filter_use use)
{
	return use.filter != NULL && use.filter->matches_interfaces;
}

static bool policy_names_interfaces(const struct ospf_params *params)
{
	vec_each(area, &params->areas)
		if (matches_interfaces(area->filter_in) || matches_interfaces(area->filter_out))
			return true;
	return matches_interfaces(params->route_filter);
}

static void set_area(struct change *change, struct area *area, area_id_t id)
{
	const struct area_params old = area->params;

	area->params = area_params_for(&change->ospf->params, id);
	change->review.policy |= !area_policies_alike(&old, &area->params);
	if (routes_alike(&old, &area->params))
		return;
	if (old.type != area->params.type)
		bitmap_add(&change->left_scopes, area_scope(area));
	routing_revise_area(area);
	change->review.everything = true;
}

/* An area's index is the scope of its LSAs, so an area is never freed, only used again. */
static struct area *area_for(struct change *change, area_id_t id)
{
	struct ospf *ospf = change->ospf;
	struct area *area = ospf_area(ospf, id);
	uint32_t spare = bitmap_next(&change->spare_areas, 0);

	if (area == NULL && spare != BITMAP_END) {
		area = ospf->areas.items[spare];
		set_area(change, area, id);
	} else if (area == NULL) {
		area = memory_zeroed(1, sizeof(*area));
		area->ospf = ospf;
		area->params = area_params_for(&ospf->params, id);
		area->index = ospf->areas.count;
		vec_push(&ospf->areas, area);
		routing_add_area(area);
	}
	bitmap_remove(&change->spare_areas, area->index);
	return area;
}

static void attach(struct change *change, struct interface *interface)
{
	interface->ospf = change->ospf;
	interface->area = area_for(change, interface->params.area);
	vec_push(&interface->area->interfaces, interface);
	vec_push(&change->ospf->interfaces, interface);
	interface_init(interface);
	interface->names_digest = digest_names(&interface->params);
	change->review.everything |= interface->area->interfaces.count == 1;
}

static void attach_new_interfaces(struct change *change)
{
	struct ospf *ospf = change->ospf;

	vec_each(params, &ospf->params.interfaces) {
		if (ospf_interface(ospf, params->index) != NULL)
			continue;

		struct interface *interface = memory_zeroed(1, sizeof(*interface));

		interface->params = *params;
		vec_cover(&ospf->by_index, params->index);
		ospf->by_index.items[params->index] = interface;
		attach(change, interface);
	}
	vec_each(area, &ospf->params.areas) {
		vec_each(params, &area->virtual_links) {
			struct area *transit = area_for(change, area->id);

			if (virtual_link_find(transit, params->router_id) == NULL)
				attach(change, virtual_link_create(transit, params));
		}
	}
}

static bool carries_externals(const struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		if (interface_scope(*interface, KIND_EXTERNAL) == SCOPE_AS)
			return true;
	return false;
}

/* They are not flushed: other routers' LSAs are not ours to flush, and ours reach nobody. */
static void discard_left_lsas(struct change *change)
{
	struct ospf *ospf = change->ospf;
	uint32_t cursor = 0;

	if (change->carried_externals && !carries_externals(ospf))
		bitmap_add(&change->left_scopes, SCOPE_AS);
	vec_each(area, &ospf->areas)
		if ((*area)->interfaces.count == 0 &&
		    !bitmap_has(&change->spare_areas, (*area)->index))
			bitmap_add(&change->left_scopes, area_scope(*area));
	if (bitmap_next(&change->left_scopes, 0) == BITMAP_END)
		return;
	for (struct lsa *lsa; (lsa = lsdb_next(&ospf->lsdb, &cursor)) != NULL;) {
		if (!bitmap_has(&change->left_scopes, lsa->scope))
			continue;
		originate_outdo(ospf, lsa);
		routing_forget_lsa(ospf, lsa);
		aging_discard(ospf, lsa);
	}
	ospf->version->release_ids(ospf, &change->left_scopes);
}

/* An external whose forwarding address is one of ours is unusable. */
static void note_addresses_only_in(struct ospf *ospf, const struct map *these,
				   const struct map *those)
{
	map_each(entry, these)
		if (map_get(those, entry->key) == 0)
			anchors_mark_stale(ospf->routing, prefix_of(entry->key.a, 32));
}

static void list_own_addresses(struct ospf *ospf)
{
	struct map old = ospf->own_addresses, *new = &ospf->own_addresses;

	*new = (struct map){ 0 };
	map_reserve(new, old.count);
	vec_each(params, &ospf->params.interfaces) {
		map_put(new, (struct map_key){ .a = params->address.address }, 1);
		vec_each(further, &params->further_addresses)
			map_put(new, (struct map_key){ .a = further->address }, 1);
	}
	note_addresses_only_in(ospf, &old, new);
	note_addresses_only_in(ospf, new, &old);
	map_free(&old);
}

struct review configure_links(struct ospf *ospf, const struct ospf_params *params)
{
	struct change change = {
		.ospf = ospf,
		.carried_externals = carries_externals(ospf),
		.review.everything =
			params->rfc1583_compatibility != ospf->params.rfc1583_compatibility,
		.review.policy = !policies_alike(&ospf->params, params),
	};

	ospf->params = *params;
	vec_each(wanted, &params->interfaces) {
		vec_cover(&change.wanted, wanted->index);
		change.wanted.items[wanted->index] = wanted;
	}
	vec_each(area, &ospf->areas)
		if ((*area)->interfaces.count == 0)
			bitmap_add(&change.spare_areas, (*area)->index);
	for (uint32_t i = ospf->interfaces.count; i-- > 0;)
		if (!revise(&change, ospf->interfaces.items[i]))
			detach(&change, ospf->interfaces.items[i]);
	vec_each(area, &ospf->areas)
		set_area(&change, *area, (*area)->params.id);
	attach_new_interfaces(&change);
	change.review.policy |= change.has_renamed && policy_names_interfaces(params);
	list_own_addresses(ospf);
	discard_left_lsas(&change);
	vec_free(&change.wanted);
	bitmap_free(&change.left_scopes);
	bitmap_free(&change.spare_areas);
	/* Each interface has its copy, so the caller need not keep the list. */
	memset(&ospf->params.interfaces, 0, sizeof(ospf->params.interfaces));
	return change.review;
}

static bool can_use(const struct auth_params *params)
{
	struct auth auth;
	bool ok = auth_init(&auth, params);

	auth_free(&auth);
	return ok;
}

bool ospf_can_use_keys(const struct ospf_params *params,
		       void (*log)(void *context, enum log_level level, const char *line),
		       void *context)
{
	const char *owner = NULL;
	char line[160];

	vec_each(interface, &params->interfaces)
		if (!can_use(&interface->auth))
			owner = interface->name;
	vec_each(area, &params->areas)
		vec_each(link, &area->virtual_links)
			if (!can_use(&link->auth))
				owner = "a virtual link";
	if (owner == NULL)
		return true;
	snprintf(line, sizeof(line), "libcrypto refuses the algorithm of a key on %s", owner);
	log(context, LEVEL_ERROR, line);
	return false;
}
