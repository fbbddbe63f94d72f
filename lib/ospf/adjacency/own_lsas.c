#include "ospf/adjacency/own_lsas.h"

#include "ospf/flooding/flood.h"
#include "ospf/flooding/originate.h"
#include "ospf/routing/roles.h"
#include "ospf/routing/routing.h"
#include "ospf/routing/topology.h"
#include "ospf/wire/router_info.h"

#define MAX_ROUTER_LINKS ((LSA_MAX_SIZE - LSA_HEADER_SIZE - ROUTER_BODY_SIZE) / ROUTER_LINK_SIZE)

/* 12.4.1 */
static void originate_router_lsa(const struct area *area)
{
	struct ospf *ospf = area->ospf;
	struct local_links links = { 0 };

	local_links_collect(area, LINK_CURRENT, &links);

	uint32_t count = LESSER(links.list.count, MAX_ROUTER_LINKS);
	uint32_t size = ROUTER_BODY_SIZE + count * ROUTER_LINK_SIZE;
	uint8_t *body = memory_plain(size);

	router_body_write(body, roles_router_flags(area), count);
	for (uint32_t i = 0; i < count; i++) {
		struct router_link link = links.list.items[i].link;

		if (ospf->is_drained && link.type != LINK_STUB)
			link.metric = area->routing->role.is_transit
					      ? GREATER(link.metric, DRAINED_TRANSIT_METRIC)
					      : MAX_LINK_METRIC;
		router_link_write(body, i, &link);
	}
	if (originate(ospf, own_key(ospf, area_scope(area), LSA_ROUTER, ospf->params.router_id),
		      (struct lsa_contents){ area_options(area), body, size }) &&
	    count < links.list.count)
		ospf_log(ospf, LEVEL_ERROR, "area %s: only %u of our %u links fit a router-LSA",
			 ADDRESS_TEXT(area->params.id), count, links.list.count);
	free(body);
	vec_free(&links.list);
}

/* 12.4.2 */
static void originate_network_lsa(const struct interface *interface)
{
	struct ospf *ospf = interface->ospf;
	struct lsa_key key = own_key(ospf, area_scope(interface->area), LSA_NETWORK,
				     interface_address(interface));
	uint8_t body[4 * (2 + MAX_NEIGHBORS_PER_INTERFACE)];
	uint32_t size = 8;

	if (!local_links_is_network_origin(interface)) {
		originate_withdraw(ospf, key);
		return;
	}
	put32(body, mask_of(interface->params.address.length));
	put32(body + 4, ospf->params.router_id);
	vec_each(neighbor, &interface->neighbors) {
		if (neighbor_counts_as_full(*neighbor)) {
			put32(body + size, (*neighbor)->router_id);
			size += 4;
		}
	}
	originate(ospf, key, (struct lsa_contents){ area_options(interface->area), body, size });
}

static void originate_router_info(const struct area *area)
{
	struct ospf *ospf = area->ospf;
	uint8_t body[ROUTER_INFO_MAX_SIZE];
	uint32_t size = router_info_write(body, ospf->params.hostname);

	originate(ospf, own_key(ospf, area_scope(area), LSA_OPAQUE_AREA, ROUTER_INFO_ID),
		  (struct lsa_contents){ area_options(area), body, size });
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
		for (struct lsa *lsa; (lsa = topology_foreign_network_lsa(
					       *area, interface_address(interface))) != NULL;)
			flood_flush(ospf, lsa);
}

static void review(struct timer *timer)
{
	struct ospf *ospf = OWNER_OF(timer, struct ospf, own_lsas_timer);

	vec_each(area, &ospf->areas) {
		if ((*area)->interfaces.count == 0)
			continue;
		originate_router_lsa(*area);
		originate_router_info(*area);
	}
	vec_each(interface, &ospf->interfaces)
		own_lsas_review_network(*interface);
	routing_review_local_links(ospf);
}

void own_lsas_init(struct ospf *ospf)
{
	ospf->own_lsas_timer.expire = review;
}
