/* Our summary and external LSAs, by prefix. Link State IDs follow RFC 2328 appendix E. */
#pragma once

#include "ospf/state/instance.h"

struct prefix_lsa {
	uint16_t scope;
	uint8_t type;
	struct prefix prefix;
};

/* The mask in `body` is filled in here. */
void prefix_lsa_originate(struct ospf *ospf, struct prefix_lsa lsa, uint8_t options,
			  struct prefix_body body);
bool prefix_lsa_is_originated(const struct ospf *ospf, struct prefix_lsa lsa);
void prefix_lsa_withdraw(struct ospf *ospf, struct prefix_lsa lsa);

/* For an LSA of ours from before a restart. Its prefix keeps the ID, or two would change places. */
void prefix_lsas_recall(struct ospf *ospf, const struct lsa *old);

/* For scopes whose LSAs have all been discarded. */
void prefix_lsas_forget(struct ospf *ospf, const struct bitmap *scopes);
