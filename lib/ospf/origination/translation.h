/* What an NSSA's translator makes of the type 7 LSAs that it uses (RFC 3101 3.2 and 3.3). */
#pragma once

#include "ospf/routes/aggregates.h"

struct translation {
	const struct advertisement *type7; /* NULL if none is ours to translate */
	const struct area *nssa;
	const struct range_params *range; /* the most specific that covers it, or NULL */
	uint32_t weight;		  /* its type 2 metric, or our cost of its type 1 route */
};

/* Step 1. With a range that is not advertised, the LSA is to be left alone. */
struct translation translation_find(const struct routing *routing, struct prefix prefix,
				    const struct route *route);

/*
 * Steps 2 and 3: the type 5 LSA for this prefix. `own` is the one that we would originate as an
 * ASBR, or NULL. Returns false if translation gives none, or none that is preferred to that.
 */
bool translation_type5(const struct routing *routing, struct prefix prefix,
		       const struct translation *translation, const struct lsa_route *own,
		       struct lsa_route *body);
