#include "linux/routes/origins.h"

#include <string.h>

#include "policy/filter.h"

/* Linux reports any route through a blackhole object as a blackhole, but the object may change. */
static uint32_t own_type_of(const struct origins *origins, const struct kernel_route *route)
{
	struct kernel_hops hops;

	return route->type == RTN_BLACKHOLE && mirror_hops(&origins->mirror, route->object, &hops)
		       ? RTN_UNICAST
		       : route->type;
}

static struct map_key key_of(const struct origins *origins, const struct kernel_route *route)
{
	struct {
		uint32_t protocol, type, metric, object, source;
		struct kernel_hop hops[MAX_NEXT_HOPS];
	} words;

	words.protocol = route->protocol;
	words.type = own_type_of(origins, route);
	words.metric = route->metric;
	words.object = route->object;
	words.source = route->source;
	memcpy(words.hops, route->hops.list, route->hops.count * sizeof(*words.hops));
	return words_key(&words, (size_t)((char *)&words.hops[route->hops.count] - (char *)&words));
}

uint32_t origins_find(const struct origins *origins, const struct kernel_route *route)
{
	return map_get(&origins->by_key, key_of(origins, route));
}

void origins_hops(const struct origins *origins, const struct origin *origin,
		  struct kernel_hops *hops)
{
	mirror_hops(&origins->mirror, origin->object, hops);
	vec_each(hop, &origin->hops)
		hops->list[hops->count++] = *hop;
}

/* Returns NO_INTERFACE for one that is not ours. */
static interface_index_t interface_of(const struct origins *origins, uint32_t ifindex)
{
	const uint32_t place = map_get(&origins->interfaces, (struct map_key){ .a = ifindex });

	return place != 0 ? place - 1 : NO_INTERFACE;
}

static struct next_hop gateway_for(const struct origins *origins, struct kernel_hop hop)
{
	const struct mirrored *link = mirror_find(&origins->mirror.links, hop.ifindex);
	const interface_index_t ours = interface_of(origins, hop.ifindex);

	if (hop.ifindex == origins->tap_ifindex)
		return (struct next_hop){ hop.gateway != 0 && !hop.is_opaque ? ANY_INTERFACE
									     : NO_INTERFACE,
					  hop.gateway };
	if (link == NULL || !link->is_up)
		return (struct next_hop){ NO_INTERFACE, hop.gateway };
	return (struct next_hop){ ours != NO_INTERFACE && !hop.is_opaque ? ours : FOREIGN_INTERFACE,
				  hop.gateway };
}

static struct rib_gateways gateways_of(const struct origin *origin)
{
	return (struct rib_gateways){ origin->kind, origin->gateways.items,
				      origin->gateways.count };
}

bool origins_revise(struct origins *origins, uint32_t index)
{
	struct origin *origin = origin_at(origins, index);
	struct next_hop list[MAX_NEXT_HOPS];
	struct kernel_hops hops;
	const bool is_blackhole = mirror_hops(&origins->mirror, origin->object, &hops) ||
				  origin->type == RTN_BLACKHOLE;
	const enum rib_kind kind = is_blackhole ? RIB_BLACKHOLE : RIB_NEXT_HOPS;
	uint32_t count = 0;
	bool is_recursive = false;

	origins_hops(origins, origin, &hops);
	for (; origin->type == RTN_UNICAST && !is_blackhole && count < GREATER(hops.count, 1);
	     count++)
		list[count] = count < hops.count ? gateway_for(origins, hops.list[count])
						 : (struct next_hop){ NO_INTERFACE, 0 };
	if (kind == origin->kind && count == origin->gateways.count &&
	    (count == 0 || memcmp(list, origin->gateways.items, count * sizeof(*list)) == 0))
		return false;
	origin->kind = kind;
	origin->gateways.count = 0;
	for (uint32_t i = 0; i < count; i++) {
		vec_push(&origin->gateways, list[i]);
		is_recursive |= list[i].interface == ANY_INTERFACE;
	}

	const struct rib_gateways gateways = gateways_of(origin);

	for (size_t length = 0; length < COUNT_OF(origin->groups); length++)
		if (origin->groups[length] != 0)
			rib_change_gateways(origins->rib, origin->groups[length], &gateways);
	return is_recursive;
}

uint32_t origins_provide(struct origins *origins, const struct kernel_route *route)
{
	const struct map_key key = key_of(origins, route);
	uint32_t index = map_get(&origins->by_key, key);

	if (index != 0 || origins->records.count >= MAX_ORIGINS)
		return index;
	index = pool_take(&origins->records);
	map_put(&origins->by_key, key, index);

	struct origin *origin = origin_at(origins, index);

	*origin = (struct origin){ .key = key,
				   .protocol = route->protocol,
				   .type = own_type_of(origins, route),
				   .metric = route->metric,
				   .object = route->object,
				   .has_source = route->source != 0,
				   .kind = RIB_NEXT_HOPS };
	for (uint32_t i = 0; i < route->hops.count; i++)
		vec_push(&origin->hops, route->hops.list[i]);
	origins_revise(origins, index);
	return index;
}

uint32_t origins_take_group(struct origins *origins, uint32_t index, struct prefix prefix)
{
	struct origin *origin = origin_at(origins, index);
	const struct rib_gateways gateways = gateways_of(origin);
	const uint32_t length = rib_least_length(&gateways, prefix);

	if (origin->groups[length] == 0)
		origin->groups[length] = rib_add_gateways(
			origins->rib,
			(struct rib_group_params){ RIB_KERNEL, index, origin->metric, length },
			&gateways);
	origins_hold(origins, index);
	return origin->groups[length];
}

static void free_origin(struct origins *origins, uint32_t index)
{
	vec_free(&origin_at(origins, index)->hops);
	vec_free(&origin_at(origins, index)->gateways);
}

void origins_give_group(struct origins *origins, uint32_t id)
{
	const struct rib_group group = *rib_group_at(origins->rib, id);
	struct origin *origin = origin_at(origins, group.number);

	if (group.users == 0) {
		origin->groups[group.least_length] = 0;
		rib_remove_gateways(origins->rib, id);
	}
	origins_release(origins, group.number);
}

void origins_release(struct origins *origins, uint32_t index)
{
	if (--origin_at(origins, index)->users > 0)
		return;
	map_remove(&origins->by_key, origin_at(origins, index)->key);
	free_origin(origins, index);
	pool_give(&origins->records, index);
}

bool origins_leave_by(const struct origins *origins, const struct origin *origin,
		      const char *pattern)
{
	struct kernel_hops hops;

	origins_hops(origins, origin, &hops);
	for (uint32_t i = 0; i < hops.count; i++) {
		const struct mirrored *link =
			mirror_find(&origins->mirror.links, hops.list[i].ifindex);
		const interface_index_t index = interface_of(origins, hops.list[i].ifindex);

		if (link != NULL && filter_names(pattern, link->name))
			return true;
		if (index != NO_INTERFACE &&
		    (filter_names(pattern, origins->rib->interfaces->at[index].name) ||
		     filter_names(pattern, origins->rib->interfaces->at[index].entry)))
			return true;
	}
	return false;
}

static bool rests_on(const struct origins *origins, const struct origin *origin,
		     const struct news *news)
{
	const uint32_t ifindex = news->kind == NEWS_OF_LINK ? news->link.ifindex : news->ifindex;
	struct kernel_hops hops;

	if (news->kind == NEWS_OF_OBJECT) {
		const struct mirrored *object =
			mirror_find(&origins->mirror.objects, origin->object);

		for (uint32_t i = 0; object != NULL && i < object->members.count; i++)
			if (object->members.items[i] == news->object.id)
				return true;
		return origin->object == news->object.id;
	}
	origins_hops(origins, origin, &hops);
	for (uint32_t i = 0; i < hops.count; i++)
		if (hops.list[i].ifindex == ifindex)
			return true;
	return origin->has_source && news->kind == NEWS_OF_ADDRESS;
}

bool origins_rest_on(const struct origins *origins, const struct news *news)
{
	if (!news->is_removal && (news->kind != NEWS_OF_LINK || news->link.is_up))
		return false;
	for (uint32_t index = 1; index < origins->records.end; index++)
		if (origin_at(origins, index)->users > 0 &&
		    rests_on(origins, origin_at(origins, index), news))
			return true;
	return false;
}

void origins_map_interfaces(struct origins *origins)
{
	map_free(&origins->interfaces);
	for (uint32_t index = 0; index < MAX_INTERFACES; index++) {
		const struct net_interface *interface = &origins->rib->interfaces->at[index];

		if (interface->ifindex != 0 && interface->is_up && !interface->is_loopback)
			map_put(&origins->interfaces, (struct map_key){ .a = interface->ifindex },
				index + 1);
	}
}

void origins_init(struct origins *origins, struct rib *rib)
{
	*origins = (struct origins){ .rib = rib, .records = POOL_OF(struct origin) };
	mirror_init(&origins->mirror);
}

void origins_free(struct origins *origins)
{
	for (uint32_t index = 1; index < origins->records.end; index++)
		free_origin(origins, index);
	pool_free(&origins->records);
	map_free(&origins->by_key);
	map_free(&origins->interfaces);
	mirror_free(&origins->mirror);
}
