/* Between the bodies of version 2's LSAs and what the core makes of them; see state/version.h. */
#pragma once

#include "ospf/state/version.h"

uint8_t contents_read_router_flags(const struct lsa *lsa);
bool contents_next_link(struct link_walk *walk);
void contents_read_route(const struct lsa *lsa, struct lsa_route *route);
bool contents_read_hostname(const struct lsa *lsa, char hostname[HOSTNAME_SIZE]);
bool contents_read_grace(const struct lsa *lsa, struct grace *grace);

uint32_t contents_write_router(uint8_t *body, uint8_t flags, const struct vertex_link *links,
			       uint32_t count);
uint32_t contents_write_network(uint8_t *body, struct prefix subnet, const router_id_t *routers,
				uint32_t count);
uint32_t contents_write_route(uint8_t *body, enum lsa_kind kind, const struct lsa_route *route,
			      uint8_t *options);
