#include "router/route_policy.h"

#include "rib/configured.h"
#include "router/router.h"

/* What filters may ask of a route. It points into itself. */
struct description {
	const struct filter_subject *subject;
	uint32_t cost; /* 0 outside OSPF */

	struct filter_subject own;
	struct import_subject imported;
	const struct rib *rib;
	const struct rib_route *route;
};

static bool leaves_by(const void *context, const char *pattern)
{
	const struct description *description = context;
	const struct hop_set *set = rib_hops(description->rib, description->route);

	for (uint32_t i = 0; i < set->count; i++) {
		const struct net_interface *interface =
			&description->rib->interfaces->at[set->hops[i].interface];

		if (filter_names(pattern, interface->name) ||
		    filter_names(pattern, interface->entry))
			return true;
	}
	return false;
}

/* Of those that act as this one route, one with an ospf group if there is one. NULL if it is gone.
 */
static const struct static_route_config *static_config_of(const struct router *router,
							  const struct rib_route *route)
{
	const struct static_route_config *found = NULL;

	each_static_route(each, router->config, rib_prefix(route))
		if (each->preference == route->preference && (found == NULL || each->has_ospf))
			found = each;
	return found;
}

static void describe(const struct router *router, const struct rib_route *route,
		     struct description *description)
{
	struct filter_subject *own = &description->own;
	const struct static_route_config *configured;
	struct ospf_route learned;

	*own = (struct filter_subject){ .prefix = rib_prefix(route),
					.leaves_by = leaves_by,
					.context = description };
	description->subject = own;
	description->cost = 0;
	description->rib = &router->rib;
	description->route = route;
	if (route->source == RIB_CONNECTED) {
		own->type = ROUTE_CONNECTED;
	} else if (route->source == RIB_STATIC) {
		own->type = ROUTE_STATIC;
		own->tag = (configured = static_config_of(router, route)) != NULL ? configured->tag
										  : 0;
	} else if (route->source == RIB_KERNEL) {
		import_describe(&router->kernel_tables.routes.import, route,
				&description->imported);
		description->subject = &description->imported.subject;
	} else if (ospf_find_route(router->ospf, own->prefix, &learned)) {
		own->type = ospf_route_type(learned.type);
		own->tag = learned.tag;
		description->cost = learned.cost;
	} else {
		own->type = ROUTE_INTRA_AREA;
	}
}

/* Other routers may go straight to a gateway only if it is the one next hop, on the link that they
 * take it for. */
static ipv4_t gateway_of(const struct rib *rib, const struct rib_route *route)
{
	const struct hop_set *gateways = rib_gateways_of(rib, route), *hops = rib_hops(rib, route);

	if (gateways->count != 1 || hops->count != 1 ||
	    hops->hops[0].via != gateways->hops[0].via || hops->hops[0].via == 0)
		return 0;

	const struct next_hop hop = hops->hops[0];
	const struct rib_route *subnet = rib_connected_route_to(rib, hop.via);

	if (subnet == NULL || rib_hops(rib, subnet)->hops[0].interface != hop.interface)
		return 0;
	return hop.via;
}

static bool decide(struct announcement *announcement, const char *setting, struct filter_use filter,
		   struct external_params params, const struct filter_subject *subject)
{
	announcement->setting = setting;
	announcement->filter = filter.filter;
	announcement->verdict = filter_apply(filter.filter, subject);
	if (params.tag == 0)
		params.tag = subject->tag;
	announcement->params = external_params_with(params, &announcement->verdict.set);
	return announcement->is_wanted = announcement->verdict.is_accepted;
}

/* OSPF advertises the networks of its own interfaces itself. */
static bool is_for_others(const struct router *router, const struct rib_route *route)
{
	const struct rib *rib = &router->rib;

	if (route->source != RIB_CONNECTED)
		return true;

	const interface_index_t index = rib_hops(rib, route)->hops[0].interface;
	const struct net_interface *interface = &rib->interfaces->at[index];
	struct ospf_interface_status status;

	return interface->is_up && !ospf_find_interface(router->ospf, index, &status) &&
	       (rib_is_listed(rib, route) || prefix_equal(interface->address, rib_prefix(route)));
}

/* A BGP daemon writes a route that refuses packets when it has lost the next hop. */
static bool refuses_packets(const struct rib *rib, const struct rib_route *route)
{
	return rib_group_of(rib, route)->given_kind == RIB_NEXT_HOPS &&
	       rib_gateways_of(rib, route)->count == 0;
}

static bool judge(const struct router *router, const struct rib_route *route,
		  struct announcement *announcement)
{
	const struct redistribution_config *config = &router->config->redistribution;
	const struct static_route_config *own =
		route->source == RIB_STATIC ? static_config_of(router, route) : NULL;
	struct description description;

	if (!is_for_others(router, route))
		return false;
	describe(router, route, &description);
	if (own != NULL && own->has_ospf)
		return decide(announcement, "static_routes", (struct filter_use){ 0 }, own->ospf,
			      description.subject);
	if (route->length == 0 && config->has_default_route)
		return !refuses_packets(&router->rib, route) &&
		       decide(announcement, "ospf.default_route", config->default_route.filter,
			      config->default_route.route, description.subject);
	vec_each(entry, &config->entries)
		if (redistributed_rib_source(entry->from) == route->source &&
		    decide(announcement, "ospf.redistribute", entry->filter, entry->route,
			   description.subject))
			return true;
	return false;
}

/* The best among the sources in `sources`, whether or not we can forward by it. */
static const struct rib_route *best_among(const struct rib *rib, struct prefix prefix,
					  uint32_t sources)
{
	const struct rib_route *best = NULL;

	each_route_index(index, &rib->routes, prefix) {
		const struct rib_route *route = rib_at(rib, index);

		if ((sources >> route->source & 1) &&
		    (rib_is_usable(rib, route) || rib_is_foreign(rib, route)) &&
		    (best == NULL || rib_rank(rib, route) <= rib_rank(rib, best)))
			best = route;
	}
	return best;
}

static bool has_ospf_group(const struct router *router, const struct rib_route *route)
{
	const struct static_route_config *own =
		route != NULL ? static_config_of(router, route) : NULL;

	return own != NULL && own->has_ospf;
}

/* Only the route that the router prefers is announced, and only while it has room to forward by it.
 */
struct announcement route_policy_announcement(const struct router *router, struct prefix prefix)
{
	const uint32_t own_sources = 1U << RIB_OSPF | 1U << RIB_RESTORED;
	const struct default_route_config *default_route =
		&router->config->redistribution.default_route;
	const struct rib *rib = &router->rib;
	const struct rib_route *route = best_among(rib, prefix, ~own_sources);
	struct announcement announcement = { 0 };

	/* A static route's own ospf group holds beside a connected route, which leads the same way
	 * or better. */
	if (route != NULL && route->source == RIB_CONNECTED &&
	    has_ospf_group(router, best_among(rib, prefix, 1U << RIB_STATIC)))
		route = best_among(rib, prefix, 1U << RIB_STATIC);
	if (route != NULL && judge(router, route, &announcement)) {
		const struct rib_route *learned = best_among(rib, prefix, own_sources);

		announcement.gateway = gateway_of(rib, route);
		announcement.group = route->group;
		announcement.is_displaced =
			learned != NULL && rib_rank(rib, learned) < rib_rank(rib, route);
		announcement.is_wanted = !announcement.is_displaced &&
					 !(route->is_waiting && route->source == RIB_KERNEL);
	}
	if (!announcement.is_wanted && prefix.length == 0 && default_route->always)
		return (struct announcement){ .is_wanted = true,
					      .params = default_route->route,
					      .setting = "ospf.default_route",
					      .verdict.is_accepted = true };
	return announcement;
}

static struct filter_verdict filter_for_export(const struct router *router,
					       const struct rib_route *route, uint32_t *cost)
{
	struct description description;

	describe(router, route, &description);
	*cost = description.cost;
	return filter_apply(router->config->kernel.export.filter.filter, description.subject);
}

struct export_verdict route_policy_export(void *context, const struct rib_route *route)
{
	const struct router *router = context;
	const struct export_params *params = &router->config->kernel.export;
	uint32_t cost;
	const struct filter_verdict verdict = filter_for_export(router, route, &cost);

	if (verdict.set.has_metric)
		return (struct export_verdict){ verdict.is_accepted, verdict.set.metric };
	return (struct export_verdict){ verdict.is_accepted,
					params->cost_as_metric && route->source == RIB_OSPF
						? cost
						: params->metric };
}

struct explaining {
	struct prefix prefix;
	ospf_policy_taker *take;
	void *context;
};

static void tell(const struct explaining *explaining, const char *setting, const char *effect)
{
	explaining->take(explaining->context,
			 &(struct ospf_policy_effect){ explaining->prefix, setting, effect });
}

static void tell_verdict(const struct explaining *explaining, const char *setting,
			 const struct filter *filter, struct filter_verdict verdict)
{
	char text[FILTER_TEXT_SIZE];

	if (filter != NULL)
		tell(explaining, setting, filter_describe(text, filter, verdict));
}

static void explain_announcement(const struct router *router, const struct explaining *explaining)
{
	const struct announcement announcement =
		route_policy_announcement(router, explaining->prefix);
	char text[FILTER_TEXT_SIZE];

	if (announcement.setting == NULL)
		return;
	tell_verdict(explaining, announcement.setting, announcement.filter, announcement.verdict);
	snprintf(text, sizeof(text), "announced with metric %u, type %u, tag %u",
		 announcement.params.metric, announcement.params.type, announcement.params.tag);
	if (announcement.is_wanted)
		tell(explaining, announcement.setting, text);
	else if (announcement.is_displaced)
		tell(explaining, announcement.setting,
		     "not announced, since OSPF's route is preferred");
	else if (announcement.verdict.is_accepted)
		tell(explaining, announcement.setting, "not announced, since it waits for room");
}

void route_policy_explain(const struct router *router, struct prefix prefix,
			  ospf_policy_taker *take, void *context)
{
	const struct explaining explaining = { prefix, take, context };
	const struct kernel_params *kernel = &router->config->kernel;
	const struct rib *rib = &router->rib;
	const struct rib_route *preferred = rib_preferred(rib, prefix);
	struct description description;

	each_route_index(index, &rib->routes, prefix) {
		if (rib_at(rib, index)->source != RIB_KERNEL)
			continue;
		describe(router, rib_at(rib, index), &description);
		tell_verdict(&explaining, "kernel.import", kernel->import.filter.filter,
			     filter_apply(kernel->import.filter.filter, description.subject));
	}
	explain_announcement(router, &explaining);
	if (preferred != NULL && preferred->source != RIB_KERNEL &&
	    preferred->source != RIB_RESTORED && rib_is_listed(rib, preferred))
		tell_verdict(&explaining, "kernel.export", kernel->export.filter.filter,
			     filter_for_export(router, preferred, &(uint32_t){ 0 }));
}
