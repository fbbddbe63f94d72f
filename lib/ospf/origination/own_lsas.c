/*
 * The LSAs that describe this router. Its router-LSA (RFC 2328 12.4.1) lists its links in one area.
 * As DR it also speaks for the LAN, in a network-LSA (12.4.2) that lists the routers there.
 * Together, these LSAs of all routers are the area's graph.
 */
#include "ospf/origination/own_lsas.h"

#include "ospf/flooding/flood.h"
#include "ospf/origination/originate.h"
#include "ospf/origination/own_links.h"
#include "ospf/routes/roles.h"
#include "ospf/routes/topology.h"

static bool is_attached_to_nssa(const struct ospf *ospf)
{
	vec_each(area, &ospf->areas)
		if ((*area)->params.type == AREA_NSSA && area_is_active(*area))
			return true;
	return false;
}

/*
 * 12.4.1: a router-LSA says whether its router is an ABR or an ASBR, and whether a virtual link
 * ends there. An NSSA's ABR is an ASBR too, for its default and its translations (RFC 3101 3.1).
 */
static uint8_t router_flags(const struct area *area)
{
	const struct ospf *ospf = area->ospf;
	bool is_abr = ospf_is_abr(ospf);
	uint8_t flags = is_abr ? ROUTER_ABR : 0;

	if (area->params.type != AREA_STUB &&
	    (ospf->redistributed_count > 0 || (is_abr && is_attached_to_nssa(ospf))))
		flags |= ROUTER_ASBR;
	if (roles_carries_our_virtual_link(area))
		flags |= ROUTER_VIRTUAL;
	if (is_abr && area->params.type == AREA_NSSA &&
	    area->params.translator == TRANSLATOR_ALWAYS)
		flags |= ROUTER_TRANSLATOR;
	return flags;
}

/* RFC 6987: a drained router makes its links to other routers as dear as they can be. */
static uint32_t advertised_metric(const struct area *area, const struct vertex_link *link)
{
	if (!area->ospf->is_drained || link->kind == LINK_TO_PREFIX)
		return link->metric;
	return area->routing->role.is_transit ? GREATER(link->metric, DRAINED_TRANSIT_METRIC)
					      : MAX_LINK_METRIC;
}

/* 12.4.1: one for each area, with our links in that area. */
static void originate_router_lsa(const struct area *area)
{
	struct ospf *ospf = area->ospf;
	struct own_links own = { 0 };
	VEC(struct vertex_link) links = { 0 };

	own_links_collect(area, LINK_CURRENT, &own);
	vec_each(local, &own.list) {
		local->link.metric = advertised_metric(area, &local->link);
		vec_push(&links, local->link);
	}

	const uint32_t count = LESSER(links.count, ospf->version->most_router_links);
	const uint32_t size = ospf->version->write_router(ospf->body_buffer, router_flags(area),
							  links.items, count);

	if (originate(ospf,
		      own_key(ospf, area_scope(area), KIND_ROUTER,
			      ls_id_of_router(ospf->params.router_id)),
		      (struct lsa_contents){ area_options(area), ospf->body_buffer, size }) &&
	    count < links.count)
		ospf_log(ospf, LEVEL_ERROR, "area %s: only %u of our %u links fit a router-LSA",
			 ADDRESS_TEXT(area->params.id), count, links.count);
	vec_free(&links);
	vec_free(&own.list);
}

/* 12.4.2: once a router is Full with it, the DR lists itself and all that are. */
static void originate_network_lsa(const struct interface *interface)
{
	struct ospf *ospf = interface->ospf;
	const struct lsa_key key = own_key(ospf, area_scope(interface->area), KIND_NETWORK,
					   ls_id_of_network(interface_address(interface)));
	router_id_t routers[1 + MAX_NEIGHBORS_PER_INTERFACE] = { ospf->params.router_id };
	uint32_t count = 1;

	if (!own_links_is_network_origin(interface)) {
		originate_withdraw(ospf, key);
		return;
	}
	vec_each(neighbor, &interface->neighbors)
		if (neighbor_counts_as_full(*neighbor))
			routers[count++] = (*neighbor)->router_id;

	const uint32_t size = ospf->version->write_network(
		ospf->body_buffer, own_links_network(interface), routers, count);

	originate(ospf, key,
		  (struct lsa_contents){ area_options(interface->area), ospf->body_buffer, size });
}

/* The Router Information LSA (RFC 7770) carries our hostname (RFC 5642). */
static void originate_router_info(const struct area *area)
{
	struct ospf *ospf = area->ospf;
	const uint32_t size =
		ospf->version->write_router_info(ospf->body_buffer, ospf->params.hostname);

	originate(ospf,
		  own_key(ospf, area_scope(area), KIND_OPAQUE_AREA, ospf->version->router_info_id),
		  (struct lsa_contents){ area_options(area), ospf->body_buffer, size });
}

void own_lsas_review_network(struct interface *interface)
{
	if (interface_elects(interface) && !interface->params.loopback)
		originate_network_lsa(interface);
}

void own_lsas_flush_predecessors(const struct interface *interface)
{
	struct ospf *ospf = interface->ospf;

	if (interface_is_virtual(interface))
		return;
	vec_each(area, &ospf->areas)
		for (struct lsa *lsa;
		     (lsa = topology_foreign_network_lsa(
			      *area, ls_id_of_network(interface_address(interface)))) != NULL;)
			flood_flush(ospf, lsa);
}

void own_lsas_review(struct ospf *ospf)
{
	vec_each(area, &ospf->areas) {
		if ((*area)->interfaces.count == 0)
			continue;
		originate_router_lsa(*area);
		originate_router_info(*area);
	}
	vec_each(interface, &ospf->interfaces)
		own_lsas_review_network(*interface);
}
