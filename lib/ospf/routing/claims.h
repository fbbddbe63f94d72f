/* What summary-LSAs, external LSAs and our own announcements claim, entered into the catalog. */
#pragma once

#include "ospf/routing/catalog.h"

/* Notes that an LSA has changed. It is read later, so that flooding does not wait for it. */
void claims_note_lsa(struct routing *routing, struct lsa *lsa);

/* Reads up to `budget` of those LSAs, and returns how many. */
uint32_t claims_read(struct routing *routing, uint32_t budget);

/* Returns the new source, or 0 for an LSA that makes no usable claim. */
uint32_t claims_add(struct routing *routing, const struct lsa *lsa);

/* NULL `params` withdraws the route. */
void claims_announce(struct routing *routing, struct prefix prefix, uint32_t gateway,
		     const struct external_params *params);

/* Finds anew the way to every anchor in one list of `gateways`. */
void claims_resolve(struct routing *routing, enum anchor_kind kind);
/* The same for up to `budget` stale anchors. Returns whether none is left. */
bool claims_resolve_stale(struct routing *routing, uint32_t budget);
/* After SPF: moves the externals at once, where that is little work. */
void claims_follow_trees(struct routing *routing);
