#include "sim/inspect.h"

#include "ospf/audit.h"
#include "ospf/report/reasons.h"
#include "ospf/routes/routing.h"

static struct text answer;

static void check_neighbor_has_all(const struct sim_router *router, const struct neighbor *neighbor)
{
	const struct ospf *other = NULL;
	uint32_t cursor = 0;

	vec_each(each, &router->sim->routers)
		if ((*each)->ospf != NULL && (*each)->params.router_id == neighbor->router_id)
			other = (*each)->ospf;
	CHECK(other != NULL);

	uint16_t scope = area_scope(ospf_area(other, neighbor->interface->area->params.id));

	for (const struct lsa *ours; (ours = lsdb_next(&router->ospf->lsdb, &cursor)) != NULL;) {
		struct lsa_key key =
			lsa_key_of(ours->scope == SCOPE_AS ? SCOPE_AS : scope, &ours->header);

		/* The two ends number their link differently. */
		if (!interface_carries(neighbor->interface, ours) ||
		    ours->header.type == LSA_OPAQUE_LINK)
			continue;

		const struct lsa *theirs = lsdb_find(&other->lsdb, &key);

		if (theirs == NULL || theirs->header.sequence != ours->header.sequence ||
		    theirs->header.length != ours->header.length ||
		    memcmp(lsa_body(theirs), lsa_body(ours), lsa_body_size(ours)) != 0)
			FAIL("on %s, %s has type %u %s from %s at %08x, age %u, and %s has %08x",
			     neighbor->interface->params.name,
			     ADDRESS_TEXT(router->params.router_id), key.type, ADDRESS_TEXT(key.id),
			     ADDRESS_TEXT(key.adv_router), ours->header.sequence,
			     lsa_header_at(ours, sim_now(router->sim)).age,
			     ADDRESS_TEXT(neighbor->router_id),
			     theirs != NULL ? theirs->header.sequence : 0);
	}
}

static void check_router(const struct sim_router *router)
{
	uint32_t cursor = 0;

	CHECK(routing_is_settled(router->ospf->routing));
	CHECK(!router->saw_corruption);
	CHECK_EQUAL(router->ospf->exchanging_count, 0);
	for (const struct lsa *lsa; (lsa = lsdb_next(&router->ospf->lsdb, &cursor)) != NULL;)
		if (lsa_is_flushed(lsa) || lsa->listed_on != 0 || lsa->deferred)
			FAIL("%s has not finished with type %u %s from %s (age %u, owed to %u)",
			     ADDRESS_TEXT(router->params.router_id), lsa->header.type,
			     ADDRESS_TEXT(lsa->header.id), ADDRESS_TEXT(lsa->header.adv_router),
			     lsa->header.age, lsa->listed_on);
	vec_each(interface, &router->ospf->interfaces) {
		vec_each(each, &(*interface)->neighbors) {
			const struct neighbor *neighbor = *each;

			CHECK_EQUAL(neighbor->retransmission.count, 0);
			CHECK_EQUAL(neighbor->retransmission.sent_count, 0);
			CHECK_EQUAL(request_list_count(&neighbor->requests), 0);
			CHECK(neighbor->state != NEIGHBOR_EXSTART);
			if (neighbor->state == NEIGHBOR_FULL)
				check_neighbor_has_all(router, neighbor);
		}
	}
}

void check_settled(const struct sim *sim)
{
	vec_each(router, &sim->routers)
		if ((*router)->ospf != NULL)
			check_router(*router);
}

const char *route_text(const struct sim_router *router, const char *prefix)
{
	static const char *const names[] = { "intra", "discard", "inter", "ext1", "ext2" };
	struct routing *routing = router->ospf->routing;
	const struct destination *destination = destination_find(routing, net(prefix));
	const struct sim_group *installed = sim_route(router, net(prefix));
	struct route route = { .type = PATH_NONE };

	if (destination != NULL)
		table_route(routing, destination, &route);
	if (route.type != PATH_NONE && installed == NULL &&
	    router->params.route_filter.filter != NULL)
		return "rejected";
	CHECK((route.type == PATH_NONE) == (installed == NULL));
	if (installed == NULL)
		return "none";

	const struct hop_set *set = hops_of(&routing->hop_sets, route.hops);

	CHECK_EQUAL(installed->count, set->count);
	text_free(&answer);
	text_add(&answer, "%s %u", names[route.type], route.cost);
	if (route.type == PATH_EXTERNAL_2)
		text_add(&answer, "/%u", route.type2_cost);
	for (uint32_t i = 0; i < set->count; i++) {
		CHECK(memcmp(&installed->hops[i], &set->hops[i], sizeof(struct next_hop)) == 0);
		text_add(&answer, "%s %s", i == 0 ? " via" : "",
			 set->hops[i].via != 0 ? ADDRESS_TEXT(set->hops[i].via) : "direct");
	}
	return text_of(&answer);
}

static void count_difference(void *count, struct prefix prefix, struct audited_route fresh,
			     struct audited_route held)
{
	(void)prefix, (void)fresh, (void)held;
	++*(uint32_t *)count;
}

uint32_t audit_differences(const struct sim_router *router)
{
	uint32_t count = 0;
	struct audit audit = { .ospf = router->ospf,
			       .on_difference = count_difference,
			       .context = &count };
	enum audit_progress progress;

	while ((progress = audit_step(&audit)) == AUDIT_GOES_ON)
		;
	audit_free(&audit);
	CHECK_EQUAL(progress, AUDIT_DONE);
	CHECK((count > 0 || audit.route_count == router->routes.count));
	return count;
}

static void check_path(const struct sim_router *router, const struct route *route,
		       struct next_hop hop)
{
	const struct sim_port *exit = &router->ports[hop.interface];
	struct path_steps steps = { 0 };
	uint32_t cost = 0;

	explain_path(router->ospf->routing, route, hop, &steps);
	CHECK(steps.list.count > 0);

	const struct path_step *first = steps.list.items;

	/* It begins at a vertex next to us, unless a virtual link or our own stub comes first. */
	CHECK(first->advert != NULL || first->area->params.id != exit->config->ospf.area ||
	      first->cost == exit->config->ospf.cost);
	vec_each(step, &steps.list) {
		CHECK(step->cost >= cost);
		cost = step->cost;
	}
	CHECK_EQUAL(cost, route->cost);
	vec_free(&steps.list);
}

void check_explanations(const struct sim_router *router)
{
	struct routing *routing = router->ospf->routing;
	struct route route;

	for (uint32_t index = 1; index < routing->destinations.end; index++) {
		const struct destination *destination = destination_at(routing, index);
		uint32_t winners = 0;

		if (destination->adverts == 0 || destination->is_router)
			continue;
		table_route(routing, destination, &route);
		each_advertisement(advert, routing, destination)
			if (anchor_at(routing, advert->anchor)->key.kind < ANCHOR_LOCAL)
				winners += explain_loss(routing, &route, advert) == NULL;
		CHECK((winners > 0) == (route.path_count > 0));
		for (uint32_t i = 0; i < hops_of(&routing->hop_sets, route.hops)->count; i++)
			check_path(router, &route,
				   hops_of(&routing->hop_sets, route.hops)->hops[i]);
	}
}

uint32_t route_cost(const struct sim_router *router, struct prefix prefix)
{
	struct route route;

	table_route(router->ospf->routing, destination_find(router->ospf->routing, prefix), &route);
	return route.cost;
}

struct neighbor *find_neighbor(const struct sim_router *router, const char *router_id)
{
	vec_each(interface, &router->ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if ((*neighbor)->router_id == ip(router_id))
				return *neighbor;
	return NULL;
}

const char *neighbor_text(const struct sim_router *router, const char *router_id)
{
	const struct neighbor *neighbor = find_neighbor(router, router_id);

	return neighbor != NULL ? neighbor_state_names[neighbor->state] : "none";
}

struct lsa *find_lsa(const struct sim_router *router, uint32_t type, const char *id,
		     const char *origin)
{
	uint32_t cursor = 0, wanted_id = ip(id), wanted_origin = ip(origin);
	struct lsa *lsa;

	while ((lsa = lsdb_next(&router->ospf->lsdb, &cursor)) != NULL)
		if (lsa->header.type == type && lsa->header.id == wanted_id &&
		    lsa->header.adv_router == wanted_origin)
			break;
	return lsa;
}

struct listed_prefix {
	struct prefix prefix;
	uint32_t metric;
};

static int compare_listed(const void *left, const void *right)
{
	const struct prefix *a = left, *b = right;

	return a->address != b->address ? ORDER(a->address, b->address)
					: ORDER(a->length, b->length);
}

const char *advertised_text(const struct sim_router *router, uint32_t area, uint32_t type,
			    const char *origin)
{
	uint16_t scope =
		type == LSA_EXTERNAL ? SCOPE_AS : area_scope(ospf_area(router->ospf, area));
	struct listed_prefix found[256];
	uint32_t cursor = 0, count = 0;

	for (const struct lsa *lsa; (lsa = lsdb_next(&router->ospf->lsdb, &cursor)) != NULL;) {
		if (lsa->scope != scope || lsa->header.type != type ||
		    lsa->header.adv_router != ip(origin) || lsa_is_flushed(lsa))
			continue;

		struct prefix_body body = prefix_body_read(lsa->header.type, lsa_body(lsa));
		uint32_t mask = type == LSA_ASBR_SUMMARY ? UINT32_MAX : body.mask;

		CHECK(count < COUNT_OF(found));
		found[count++] = (struct listed_prefix){ prefix_from_mask(lsa->header.id, mask),
							 body.metric };
	}
	qsort(found, count, sizeof(*found), compare_listed);
	text_free(&answer);
	for (uint32_t i = 0; i < count; i++)
		text_add(&answer, "%s%s=%u", i > 0 ? " " : "", PREFIX_TEXT(found[i].prefix),
			 found[i].metric);
	return text_of(&answer);
}

const char *links_text(const struct sim_router *router, uint32_t area)
{
	uint32_t id = router->params.router_id;
	struct lsa_key key = { area_scope(ospf_area(router->ospf, area)), LSA_ROUTER, KIND_ROUTER,
			       id, id };
	const struct lsa *lsa = lsdb_find(&router->ospf->lsdb, &key);
	struct router_link link;

	CHECK(lsa != NULL);
	text_free(&answer);
	for (struct link_reader reader = router_links(lsa_body(lsa));
	     router_link_next(&reader, &link);)
		text_add(&answer, "%s%u:%s/%s=%u", answer.chars.count > 0 ? " " : "", link.type,
			 ADDRESS_TEXT(link.id), ADDRESS_TEXT(link.data), link.metric);
	return text_of(&answer);
}

void sim_settle(struct sim *sim, uint32_t seconds)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS(seconds));
	check_settled(sim);
}

struct prefix_body lsa_body_of(const struct sim_router *router, uint32_t type, const char *id,
			       const char *origin)
{
	const struct lsa *lsa = find_lsa(router, type, id, origin);

	CHECK(lsa != NULL);
	CHECK(!lsa_is_flushed(lsa));
	return prefix_body_read(lsa->header.type, lsa_body(lsa));
}
