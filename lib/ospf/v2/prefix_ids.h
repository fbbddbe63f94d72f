/*
 * The Link State ID of a summary or an external is its network's address (RFC 2328 12.1.4). Where
 * two prefixes have the same address, the longer one sets host bits in its ID (appendix E).
 */
#pragma once

#include "ospf/state/version.h"

bool prefix_id_assign(struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id);
bool prefix_id_find(const struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id);
void prefix_id_release(struct ospf *ospf, struct prefix_lsa lsa);
void prefix_ids_release(struct ospf *ospf, const struct bitmap *scopes);
/* A prefix keeps its ID across a restart, or two would change places. */
void prefix_id_recall(struct ospf *ospf, const struct lsa *old);
