#include "ospf/routing/root_links.h"

#include "ospf/flooding/originate.h"
#include "ospf/state/departures.h"

#define SEVERAL UINT32_MAX

struct advertised {
	VEC(struct router_link) links;
	struct map places; /* among the links, plus one; or SEVERAL */
	bool is_ours;	   /* and not from before a crash */
};

/* A transit link stays the same link under another DR. */
static struct map_key key_of(const struct router_link *link)
{
	return (struct map_key){ link->type == LINK_TRANSIT ? 0 : link->id, link->data,
				 link->type };
}

static const struct lsa *own_lsa(const struct area *area, uint32_t type, uint32_t id)
{
	const struct lsa_key key = own_key(area->ospf, area_scope(area), type, id);
	const struct lsa *lsa = lsdb_find(&area->ospf->lsdb, &key);

	return lsa == NULL || lsa_is_flushed(lsa) ? NULL : lsa;
}

static bool is_vouched_for(const struct ospf *ospf, const struct lsa *lsa)
{
	return lsa != NULL && (lsa->originated || ospf->restart.stage != RESTART_NONE);
}

static struct advertised read_advertised(const struct area *area)
{
	const struct lsa *lsa = own_lsa(area, LSA_ROUTER, area->ospf->params.router_id);
	struct advertised advertised = { .is_ours = is_vouched_for(area->ospf, lsa) };
	struct router_link link;

	if (!advertised.is_ours)
		return advertised;
	for (struct link_reader reader = router_links(lsa_body(lsa));
	     router_link_next(&reader, &link);) {
		vec_push(&advertised.links, link);
		map_put(&advertised.places, key_of(&link),
			map_get(&advertised.places, key_of(&link)) == 0 ? advertised.links.count
									: SEVERAL);
	}
	return advertised;
}

static void add_link(const struct area *area, const struct advertised *advertised,
		     struct local_link local, struct local_links *links)
{
	const uint32_t place = map_get(&advertised->places, key_of(&local.link));
	const bool takes_new = ospf_departs(area->ospf, DEPART_CURRENT_LINKS);

	if (place == 0 || place == SEVERAL) {
		if (local.standing == LINK_CURRENT && (takes_new || place == SEVERAL))
			vec_push(&links->list, local);
		return;
	}

	const struct router_link *link = &advertised->links.items[place - 1];

	/* A drained router still wants its own best ways. */
	if (link->metric != MAX_LINK_METRIC && link->metric != DRAINED_TRANSIT_METRIC)
		local.link.metric = link->metric;
	if (local.link.id != link->id && local.standing == LINK_CURRENT && takes_new)
		vec_push(&links->list, local);
	local.link.id = link->id;
	local.standing = LINK_CURRENT;
	vec_push(&links->list, local);
}

static bool lists(const struct lsa *network, uint32_t router_id)
{
	for (uint32_t i = 0; i < network_router_count(&network->header); i++)
		if (network_router(lsa_body(network), i) == router_id)
			return true;
	return false;
}

static void add_members(const struct interface *interface, struct root_links *root)
{
	const struct lsa *lsa = own_lsa(interface->area, LSA_NETWORK, interface_address(interface));
	const uint32_t first = root->members.count;

	vec_each(each, &interface->neighbors) {
		const struct neighbor *neighbor = *each;

		if ((neighbor_counts_as_full(neighbor) &&
		     ospf_departs(interface->ospf, DEPART_CURRENT_LINKS)) ||
		    (neighbor_is_alive(neighbor) && is_vouched_for(interface->ospf, lsa) &&
		     lists(lsa, neighbor->router_id)))
			vec_push(&root->members, (struct network_member){ interface->params.address,
									  neighbor->router_id });
	}
	if (root->members.count > first)
		map_put(&root->first_members, (struct map_key){ .a = interface_address(interface) },
			first + 1);
}

const struct network_member *root_links_network(const struct root_links *root, uint32_t address)
{
	const uint32_t place = map_get(&root->first_members, (struct map_key){ .a = address });

	return place == 0 ? NULL : &root->members.items[place - 1];
}

struct root_links root_links_find(const struct area *area)
{
	struct advertised advertised = read_advertised(area);
	struct local_links possible = { 0 };
	struct root_links root = { 0 };

	local_links_collect(area, LINK_USABLE, &possible);
	vec_each(local, &possible.list)
		add_link(area, &advertised, *local, &root.links);
	vec_each(interface, &area->interfaces)
		if (local_links_is_network_origin(*interface))
			add_members(*interface, &root);
	vec_free(&possible.list);
	vec_free(&advertised.links);
	map_free(&advertised.places);
	return root;
}

void root_links_free(struct root_links *root)
{
	vec_free(&root->links.list);
	vec_free(&root->members);
	map_free(&root->first_members);
}
