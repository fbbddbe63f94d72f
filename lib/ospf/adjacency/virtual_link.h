/* The backbone's interfaces that cross another area. */
#pragma once

#include "ospf/state/instance.h"

void virtual_links_follow_routes(struct ospf *ospf);

/* An interface for the backbone, with only its parameters set. */
struct interface *virtual_link_create(struct area *transit,
				      const struct virtual_link_params *params);

/* 8.2: the link to this router across the area, or NULL. */
struct interface *virtual_link_find(const struct area *transit, router_id_t router_id);
