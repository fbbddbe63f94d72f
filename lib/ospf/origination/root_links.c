#include "ospf/origination/root_links.h"

#include "ospf/routes/topology.h"
#include "ospf/state/departures.h"

#define SEVERAL UINT32_MAX

struct advertised {
	VEC(struct vertex_link) links;
	struct map places; /* among the links, plus one; or SEVERAL */
	bool is_ours;	   /* and not from before a crash */
};

/* A transit link stays the same link under another DR. */
static struct map_key key_of(const struct vertex_link *link)
{
	if (link->kind == LINK_TO_PREFIX)
		return (struct map_key){ link->prefix.address, link->prefix.length, link->kind };
	return (struct map_key){ link->kind == LINK_TO_NETWORK ? 0 : link->to,
				 link->address != 0 ? link->address : link->interface_id,
				 link->kind };
}

static bool is_vouched_for(const struct ospf *ospf, const struct lsa *lsa)
{
	return lsa != NULL && (lsa->originated || ospf->restart.stage != RESTART_NONE);
}

static struct advertised read_advertised(const struct area *area)
{
	const struct lsa *lsa = topology_router_lsa(area, area->ospf->params.router_id);
	struct advertised advertised = { .is_ours = is_vouched_for(area->ospf, lsa) };

	if (!advertised.is_ours)
		return advertised;
	for (struct link_walk walk = { .lsa = lsa }; area->ospf->version->next_link(&walk);) {
		const struct map_key key = key_of(&walk.link);

		vec_push(&advertised.links, walk.link);
		map_put(&advertised.places, key,
			map_get(&advertised.places, key) == 0 ? advertised.links.count : SEVERAL);
	}
	return advertised;
}

static void add_link(const struct area *area, const struct advertised *advertised,
		     struct own_link local, struct own_links *links)
{
	const uint32_t place = map_get(&advertised->places, key_of(&local.link));
	const bool takes_new = ospf_departs(area->ospf, DEPART_CURRENT_LINKS);

	if (place == 0 || place > advertised->links.count) {
		if (local.standing == LINK_CURRENT && (takes_new || place == SEVERAL))
			vec_push(&links->list, local);
		return;
	}

	const struct vertex_link *link = &advertised->links.items[place - 1];

	/* A drained router still wants its own best paths. */
	if (link->metric != MAX_LINK_METRIC && link->metric != DRAINED_TRANSIT_METRIC)
		local.link.metric = link->metric;
	if (local.link.to != link->to && local.standing == LINK_CURRENT && takes_new)
		vec_push(&links->list, local);
	local.link.to = link->to;
	local.standing = LINK_CURRENT;
	vec_push(&links->list, local);
}

static bool lists(const struct ospf *ospf, const struct lsa *network, router_id_t router_id)
{
	for (struct link_walk walk = { .lsa = network }; ospf->version->next_link(&walk);)
		if (walk.link.to == ls_id_of_router(router_id))
			return true;
	return false;
}

static void add_members(const struct interface *interface, struct root_links *root)
{
	const struct lsa *lsa = area_find_live_lsa(interface->area, KIND_NETWORK,
						   ls_id_of_network(interface_address(interface)),
						   interface->ospf->params.router_id);
	const uint32_t first = root->members.count;

	vec_each(each, &interface->neighbors) {
		const struct neighbor *neighbor = *each;

		if ((neighbor_counts_as_full(neighbor) &&
		     ospf_departs(interface->ospf, DEPART_CURRENT_LINKS)) ||
		    (neighbor_is_alive(neighbor) && is_vouched_for(interface->ospf, lsa) &&
		     lists(interface->ospf, lsa, neighbor->router_id)))
			vec_push(&root->members,
				 (struct network_member){ own_links_network(interface),
							  neighbor->router_id });
	}
	if (root->members.count > first)
		map_put(&root->first_members, (struct map_key){ .a = interface_address(interface) },
			first + 1);
}

struct root_links root_links_find(const struct area *area)
{
	struct advertised advertised = read_advertised(area);
	struct own_links possible = { 0 };
	struct root_links root = { 0 };

	own_links_collect(area, LINK_USABLE, &possible);
	vec_each(local, &possible.list)
		add_link(area, &advertised, *local, &root.links);
	vec_each(interface, &area->interfaces)
		if (own_links_is_network_origin(*interface))
			add_members(*interface, &root);
	vec_free(&possible.list);
	vec_free(&advertised.links);
	map_free(&advertised.places);
	return root;
}
