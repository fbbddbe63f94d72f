/* Enters summaries, externals and the routes that we redistribute into the route database. */
#pragma once

#include "ospf/routes/route_db.h"

/* Notes that an LSA has changed. It is read later, so that flooding does not wait for it. */
void advertisements_note_lsa(struct routing *routing, struct lsa *lsa);

/* Reads about `budget` of those LSAs. Returns whether none is left. */
bool advertisements_read(struct routing *routing, uint32_t budget);

/* Returns the new advertisement, or 0 for an LSA that offers no usable route. */
advertisement_t advertisement_from_lsa(struct routing *routing, const struct lsa *lsa);

/* The route that we redistribute for the destination, or 0. */
advertisement_t advertisement_find_local(const struct routing *routing,
					 const struct destination *destination);
/* NULL `params` withdraws the route. */
void advertisements_redistribute(struct routing *routing, struct prefix prefix, ipv4_t gateway,
				 const struct external_params *params);

/* Finds anew the path to every anchor in one list of `gateways`. */
void anchors_resolve(struct routing *routing, enum anchor_kind kind);
/* The same for up to `budget` stale anchors. Returns whether none is left. */
bool anchors_resolve_stale(struct routing *routing, uint32_t budget);
/* After SPF: moves the externals at once, where that is little work. */
void anchors_follow_trees(struct routing *routing);
