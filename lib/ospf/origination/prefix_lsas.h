/* Our summary-LSAs and external LSAs, by prefix. */
#pragma once

#include "ospf/state/instance.h"

/* The prefix in `route` is filled in here. */
void prefix_lsa_originate(struct ospf *ospf, struct prefix_lsa lsa, uint8_t options,
			  struct lsa_route route);
bool prefix_lsa_is_originated(const struct ospf *ospf, struct prefix_lsa lsa);
void prefix_lsa_withdraw(struct ospf *ospf, struct prefix_lsa lsa);
