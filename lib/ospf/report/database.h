/* The database, in the terms of ospf/database.h. */
#pragma once

#include "ospf/database.h"
#include "ospf/state/instance.h"

/* NULL stands for the whole AS. */
static inline struct ospf_scope report_scope(const struct area *area)
{
	return (struct ospf_scope){ area != NULL, area != NULL ? area->params.id : BACKBONE };
}

struct ospf_lsa report_lsa(const struct ospf *ospf, const struct lsa *lsa);
