#include "mgmt/route_filter.h"

#include "mgmt/arguments.h"
#include "mgmt/route_json.h"

#define ALL_TYPES ((1U << ROUTE_TYPES) - 1)

const char *route_type_name(uint32_t type)
{
	if (type == ROUTE_KERNEL)
		return "kernel";
	if (type >= ROUTE_INTRA_AREA)
		return path_type_names[type - ROUTE_INTRA_AREA];
	return type == ROUTE_STATIC ? "static" : "connected";
}

/* A restored route is not shown, since nothing is known of it but its next hops. */
bool route_facts_of(const struct view *view, const struct rib_route *best,
		    struct route_facts *facts)
{
	struct ospf_route route;

	if (best == NULL || best->source == RIB_RESTORED || !rib_is_listed(view->rib, best))
		return false;
	*facts = (struct route_facts){ .prefix = rib_prefix(best),
				       .best = best,
				       .hops = rib_hops(view->rib, best)->hops,
				       .hop_count = rib_hops(view->rib, best)->count };
	if (best->source == RIB_KERNEL) {
		facts->type = ROUTE_KERNEL;
		return true;
	}
	if (rib_is_configured(best)) {
		facts->type = best->source == RIB_STATIC ? ROUTE_STATIC : ROUTE_CONNECTED;
		if (view_connected_route(view, best, &route))
			facts->scope = route.scope;
		return true;
	}
	if (!ospf_find_route(view->ospf, facts->prefix, &route))
		return false;
	facts->type = ROUTE_INTRA_AREA + route.type;
	facts->scope = route.scope;
	return true;
}

/* The start of a name stands for all that begin so, as "external" does. */
static bool argument_types(struct reply *reply, uint32_t *types)
{
	const char *text = argument_text(reply, "type");

	*types = text == NULL ? ALL_TYPES : 0;
	for (uint32_t type = 0; text != NULL && *text != '\0' && type < ROUTE_TYPES; type++)
		if (strncasecmp(text, route_type_name(type), strlen(text)) == 0 ||
		    (type >= ROUTE_INTRA_AREA && type != ROUTE_KERNEL &&
		     strcasecmp(text, "ospf") == 0))
			*types |= 1U << type;
	return *types != 0 ||
	       reply_failure(reply,
			     "\"%s\" is no type of route; spatectl help show routes lists them",
			     text);
}

bool route_filter_read(struct reply *reply, struct route_filter *filter)
{
	*filter = (struct route_filter){ .interface = NO_INTERFACE,
					 .has_via = argument_text(reply, "via") != NULL,
					 .has_area = argument_text(reply, "area") != NULL };
	return argument_types(reply, &filter->types) &&
	       argument_interface(reply, "interface", &filter->interface) &&
	       argument_address(reply, "via", &filter->via) &&
	       argument_id(reply, "area", &filter->area);
}

static bool takes_a_hop(const struct route_filter *filter, const struct route_facts *route)
{
	for (const struct next_hop *hop = route->hops; hop < route->hops + route->hop_count; hop++)
		if ((filter->interface == NO_INTERFACE || filter->interface == hop->interface) &&
		    (!filter->has_via || filter->via == hop->via))
			return true;
	return filter->interface == NO_INTERFACE && !filter->has_via;
}

bool route_filter_takes(const struct route_filter *filter, const struct route_facts *route)
{
	return prefix_covers(filter->within, route->prefix) && (filter->types >> route->type & 1) &&
	       (!filter->has_area ||
		(route->scope.is_area && route->scope.area_id == filter->area)) &&
	       takes_a_hop(filter, route);
}
