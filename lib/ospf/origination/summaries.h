/* The summary-LSAs of an ABR (RFC 2328 12.4.3, RFC 3101 2.7, RFC 3509 2.2). */
#pragma once

#include "ospf/routes/route.h"

/* Each brings all areas in line with one destination, and returns whether any has a summary. */
bool summaries_for_network(struct routing *routing, const struct destination *destination,
			   const struct route *route);
bool summaries_for_router(struct routing *routing, const struct destination *destination);

/* The area's `filter_in`, or NULL if it has none that holds now. */
const struct filter *summary_filter_into(const struct area *area);

/* The policy that has decided on a summary. What has had no say is left as it was. */
struct summary_reasons {
	const struct range_params *range; /* covers the route */
	const struct area *from;	  /* of the route that the filters saw */
	struct filter_verdict out, in;
};

/* Of our summary for the prefix in one area. LS_INFINITY or more means that there is none. */
uint32_t summary_metric(const struct routing *routing, struct prefix prefix,
			const struct route *route, const struct area *into,
			struct summary_reasons *reasons);
