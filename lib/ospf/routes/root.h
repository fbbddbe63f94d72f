/* Our own links in an area, from which its tree starts. origination/root_links.h finds them. */
#pragma once

#include "ospf/state/instance.h"

enum link_standing {
	LINK_USABLE, /* it would carry packets, but is not to be advertised now */
	LINK_CURRENT,
};

struct own_link {
	struct vertex_link link;
	struct next_hop hop;   /* of any but a virtual link */
	uint32_t transit_area; /* of a virtual link, by its index */
	enum link_standing standing;
};

struct own_links {
	VEC(struct own_link) list;
};

/* Another router on a network whose DR we are. */
struct network_member {
	struct prefix network; /* with our address; a /32 if it is hidden */
	router_id_t router_id;
};

struct root_links {
	struct own_links links;
	VEC(struct network_member) members; /* those of one network together */
	struct map first_members; /* by our address there: a place among those, plus one */
};

/* The first member of the network on which we have this address and are DR, or NULL. */
static inline const struct network_member *root_links_network(const struct root_links *root,
							      ipv4_t address)
{
	const uint32_t place = map_get(&root->first_members, (struct map_key){ .a = address });

	return place == 0 ? NULL : &root->members.items[place - 1];
}

static inline void root_links_free(struct root_links *root)
{
	vec_free(&root->links.list);
	vec_free(&root->members);
	map_free(&root->first_members);
}
