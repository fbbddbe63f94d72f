/* What the configuration makes of a route in the RIB: whether OSPF announces it, and Linux gets it.
 */
#pragma once

#include "config/routes.h"
#include "linux/routes/export.h"
#include "ospf/explain.h"

struct router;

static inline enum rib_source redistributed_rib_source(enum redistributed_source from)
{
	return from == FROM_KERNEL ? RIB_KERNEL : from == FROM_STATIC ? RIB_STATIC : RIB_CONNECTED;
}

struct announcement {
	bool is_wanted;
	bool is_displaced; /* it would be, but for a route of OSPF's */
	ipv4_t gateway;
	uint32_t group; /* the RIB's, that has the gateway */
	struct external_params params;

	/* What has decided; `setting` is NULL if none applies. */
	const char *setting;
	const struct filter *filter;
	struct filter_verdict verdict;
};

struct announcement route_policy_announcement(const struct router *router, struct prefix prefix);
/* For struct export_judge. The context is the router. */
struct export_verdict route_policy_export(void *context, const struct rib_route *route);

/* Each setting that acts on a route for exactly this prefix. */
void route_policy_explain(const struct router *router, struct prefix prefix,
			  ospf_policy_taker *take, void *context);
