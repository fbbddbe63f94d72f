/* Finds the range that a prefix belongs to, in one list of the parameters. */
#pragma once

#include "ospf/routes/route_db.h"

/* The index serves any list with the same prefixes in the same order. */
void range_index_build(struct range_index *index, const struct range_params *ranges,
		       uint32_t count);

/* The one with exactly this prefix, or NULL. */
const struct range_params *range_index_find(const struct range_index *index,
					    const struct range_params *ranges,
					    struct prefix prefix);
/* The most specific one that covers the prefix, or NULL. */
const struct range_params *range_index_covering(const struct range_index *index,
						const struct range_params *ranges,
						struct prefix prefix);
