/*
 * A summary-LSA or an external LSA advertises one prefix, under a Link State ID that none of our
 * others of its type and scope has (RFC 2328 12.1.4). Callers name it by the prefix, and the
 * version chooses the ID.
 */
#pragma once

#include "ospf/state/instance.h"

/* The prefix in `route` is filled in here. */
void prefix_lsa_originate(struct ospf *ospf, struct prefix_lsa lsa, uint8_t options,
			  struct lsa_route route);
/* Whether we originate it, and with one. */
bool prefix_lsa_has_forwarding_address(const struct ospf *ospf, struct prefix_lsa lsa);
void prefix_lsa_withdraw(struct ospf *ospf, struct prefix_lsa lsa);

/* What our default route into a stub area or an NSSA says; see routes/default_route.h. */
struct lsa_route prefix_lsa_default(const struct area *area);
