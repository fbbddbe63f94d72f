/* The LSAs that describe this router: router-, network- and Router Information LSAs. */
#pragma once

#include "ospf/state/instance.h"

/* From then on ospf_review_own_lsas() works. */
void own_lsas_init(struct ospf *ospf);

/* At once, for an interface that will not be there for the next review. */
void own_lsas_review_network(struct interface *interface);
