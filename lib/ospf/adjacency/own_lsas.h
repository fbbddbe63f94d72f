/* The LSAs that describe this router: router-, network- and Router Information LSAs. */
#pragma once

#include "ospf/state/instance.h"

/* From then on ospf_review_own_lsas() works. */
void own_lsas_init(struct ospf *ospf);
