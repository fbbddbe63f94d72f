/* Reads router- and network-LSAs into the graph, and their prefixes into the route database. */
#pragma once

#include "ospf/routes/route_db.h"

/* Notes that an LSA has changed. It is read at the next calculation, so routes change together. */
void topology_note_lsa(struct area *area, const struct lsa *lsa);
bool topology_has_twin(const struct area *area, const struct lsa *lsa);

/* Returns whether they differ from those of the last calculation. */
bool topology_review_own_links(struct area *area);

/* Reads our own links, and fixes which LSAs this calculation takes in. */
void topology_begin(struct area *area);
/* Reads up to `budget` of those, and returns whether that was all. */
bool topology_read(struct area *area, uint32_t budget);

/* Reads a network anew, if it was read from another router's twin. */
void topology_prefer_origin(struct area *area, vertex_t vertex, router_id_t router_id);

/* The live router-LSA of a router, or NULL. */
const struct lsa *topology_router_lsa(const struct area *area, router_id_t router_id);
/* The live network-LSA behind a vertex, or NULL. */
const struct lsa *topology_network_lsa(const struct area *area, ls_id_t id);
/* The same among other routers' LSAs alone. */
struct lsa *topology_foreign_network_lsa(const struct area *area, ls_id_t id);
