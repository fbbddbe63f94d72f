/* Why packets to an address or a prefix go the way they do. */
#include "ospf/routing/explain.h"

#include "mgmt/commands.h"
#include "mgmt/lsa_json.h"
#include "mgmt/route_json.h"
#include "ospf/routing/table.h"
#include "ospf/routing/topology.h"

#define LSAS_PER_SLICE 16384
#define MAX_CANDIDATES 256
#define MAX_PATHS 16
#define MAX_LSAS 256
#define MAX_SAMPLES 128

struct explanation {
	struct view *view;
	struct prefix wanted;	/* an address is a /32 */
	VEC(uint32_t) covering; /* the slots of other routers' summaries and externals */

	bool has_route;
	struct prefix chosen;
	struct bitmap listed; /* the slots in `lsas` */
	json_t *path, *lsas, *candidates;
};

static bool covers(const struct explanation *state, const struct lsa *lsa)
{
	uint8_t type = lsa->header.type;

	return (type == LSA_SUMMARY || type == LSA_EXTERNAL || type == LSA_NSSA) &&
	       lsa->header.router != state->view->ospf->params.router_id && !lsa->is_tombstone &&
	       ((lsa->header.id ^ state->wanted.address) & get32(lsa_body(lsa))) == 0 &&
	       (get32(lsa_body(lsa)) & ~mask_of(state->wanted.length)) == 0;
}

static void list_lsa(struct explanation *state, const struct lsa *lsa)
{
	if (lsa == NULL || json_array_size(state->lsas) == MAX_LSAS ||
	    !bitmap_add(&state->listed, lsa->slot))
		return;
	json_array_append_new(state->lsas, json_lsa(state->view, lsa));
}

/* The summary or external that made a source. Its ID may have any host bits (appendix E). */
static const struct lsa *claim_lsa(const struct explanation *state, const struct source *source)
{
	const struct ospf *ospf = state->view->ospf;
	const struct anchor_key *anchor = &anchor_at(ospf->routing, source->anchor)->key;
	const struct destination *destination = destination_at(ospf->routing, source->destination);

	if (anchor->kind != ANCHOR_BORDER && anchor->kind != ANCHOR_EXTERNAL)
		return NULL;
	vec_each(slot, &state->covering)
		if (source_at(ospf->routing, lsdb_at(&ospf->lsdb, *slot)->source) == source)
			return lsdb_at(&ospf->lsdb, *slot);
	if (anchor->kind != ANCHOR_BORDER)
		return NULL;
	return lsdb_find(&ospf->lsdb, &(struct lsa_key){ area_scope(anchor->area),
							 destination->length == ROUTER_DESTINATION
								 ? LSA_ASBR_SUMMARY
								 : LSA_SUMMARY,
							 destination->address, anchor->id });
}

static const char *kind_of_stretch(const struct routing *routing, const struct source *source)
{
	switch (anchor_at(routing, source->anchor)->key.kind) {
	case ANCHOR_BORDER:
		return "summary";
	case ANCHOR_EXTERNAL:
		return "external";
	case ANCHOR_NETWORK:
		return "subnet";
	default:
		return "stub";
	}
}

static json_t *step_fields(struct explanation *state, const struct path_step *step)
{
	const struct routing *routing = state->view->ospf->routing;

	if (step->source == NULL) {
		list_lsa(state, step->is_network ? topology_network_lsa(step->area, step->id)
						 : topology_router_lsa(step->area, step->id));
		return JSON_FIELDS({ "kind", json_text(step->is_network ? "network" : "router") },
				   { "id", json_address(step->id) },
				   { "hostname", step->is_network
							 ? json_null()
							 : json_hostname(state->view, step->id) });
	}

	struct prefix to = destination_prefix(destination_at(routing, step->source->destination));
	bool is_router = to.length == ROUTER_DESTINATION;

	list_lsa(state, claim_lsa(state, step->source));
	return JSON_FIELDS(
		{ "kind",
		  json_text(is_router ? "asbr-summary" : kind_of_stretch(routing, step->source)) },
		{ "id", is_router ? json_address(to.address) : json_prefix(to) },
		{ "hostname", is_router ? json_hostname(state->view, to.address) : json_null() });
}

static void add_path(struct explanation *state, const struct route *route, uint32_t number,
		     struct next_hop hop)
{
	struct ospf *ospf = state->view->ospf;
	const struct interface *exit = ospf_interface(ospf, hop.interface);
	struct path_steps steps = { 0 };
	uint32_t cost = 0;

	if (exit != NULL)
		vec_push(&steps.list,
			 (struct path_step){ .area = exit->area, .id = ospf->params.router_id });
	explain_path(ospf->routing, route, hop, &steps);
	vec_each(step, &steps.list) {
		json_t *row = JSON_FIELDS({ "path", json_count(number) });

		json_object_update_new(row, step_fields(state, step));
		json_object_update_new(
			row, JSON_FIELDS({ "area", json_area(step->area) },
					 { "step_cost", json_count(step->cost - cost) },
					 { "cost", json_count(step->cost) },
					 { "next_hop", step == steps.list.items
							       ? json_hop(state->view, hop)
							       : json_null() }));
		json_array_append_new(state->path, row);
		cost = step->cost;
	}
	vec_free(&steps.list);
}

static void add_paths(struct explanation *state)
{
	const struct view *view = state->view;
	struct route route;

	if (!state->has_route || rib_local_winner(view->rib, state->chosen) != NULL ||
	    !view_ospf_route(view, state->chosen, &route))
		return;

	const struct hop_set set = *hops_of(&view->ospf->routing->hop_sets, route.hops);

	for (uint32_t i = 0; i < LESSER(set.count, MAX_PATHS); i++)
		add_path(state, &route, i + 1, set.hops[i]);
}

struct candidate_row {
	struct prefix prefix;
	const char *type;
	const struct area *area;
	uint32_t origin, cost, type2_cost;
	const char *reason; /* NULL for the best one of its prefix */
};

static void add_candidate(struct explanation *state, struct candidate_row row)
{
	if (row.reason == NULL && rib_is_waiting(state->view->rib, row.prefix))
		row.reason = "it waits for room in the forwarding table";
	if (row.reason == NULL && state->has_route && row.prefix.length < state->chosen.length)
		row.reason = "a longer prefix matches";
	if (row.reason == NULL || json_array_size(state->candidates) == MAX_CANDIDATES)
		return;
	json_array_append_new(
		state->candidates,
		JSON_FIELDS(
			{ "prefix", json_prefix(row.prefix) }, { "type", json_text(row.type) },
			{ "area", json_area(row.area) },
			{ "router", json_address_or_null(row.origin) },
			{ "hostname", json_hostname(state->view, row.origin) },
			{ "cost", row.cost != UNREACHABLE ? json_count(row.cost) : json_null() },
			{ "type2_cost",
			  row.type2_cost != 0 ? json_count(row.type2_cost) : json_null() },
			{ "reason", json_text(row.reason) }));
}

static const char *overridden_by(const struct local_route *winner)
{
	if (winner == NULL)
		return NULL;
	return local_is_static(winner) ? "a static route is preferred"
				       : "a connected route is preferred";
}

static void add_local_candidates(struct explanation *state, struct prefix prefix)
{
	const struct view *view = state->view;
	const struct local_route *winner = rib_local_winner(view->rib, prefix);

	each_local(local, view->rib, prefix)
	{
		struct candidate_row row = { .prefix = prefix,
					     .type = local_is_static(local) ? "static"
									    : "connected" };

		if (local != winner)
			row.reason = local->kind == LOCAL_BLACKHOLE ||
						     dataplane_link_is_up(view->dataplane,
									  local->hop.interface)
					     ? overridden_by(winner)
					     : "its link is down";
		if (rib_is_listed(view->rib, local))
			add_candidate(state, row);
	}
}

static uint32_t origin_of(const struct ospf *ospf, const struct source *source)
{
	const struct anchor_key *key = &anchor_at(ospf->routing, source->anchor)->key;

	if (key->kind == ANCHOR_ATTACHED)
		return ospf->params.router_id;
	return key->kind == ANCHOR_NETWORK ? source->detail : key->id;
}

static void add_ospf_candidates(struct explanation *state, struct prefix prefix)
{
	const struct ospf *ospf = state->view->ospf;
	const struct destination *destination = destination_find(ospf->routing, prefix);
	const char *overridden = overridden_by(rib_local_winner(state->view->rib, prefix));
	struct route route, offer;

	if (destination == NULL)
		return;
	table_route(ospf->routing, destination, &route);
	if (route.type == PATH_DISCARD)
		add_candidate(state,
			      (struct candidate_row){ prefix, path_type_names[route.type],
						      route.area, 0, route.cost, 0, overridden });
	each_source(source, ospf->routing, destination) {
		if (anchor_at(ospf->routing, source->anchor)->key.kind >= ANCHOR_LOCAL)
			continue;

		const char *loss = explain_loss(ospf->routing, &route, source);

		explain_offer(ospf->routing, source, &offer);
		add_candidate(state, (struct candidate_row){ prefix, path_type_names[offer.type],
							     offer.area, origin_of(ospf, source),
							     offer.cost, offer.type2_cost,
							     loss != NULL ? loss : overridden });
	}
}

static void add_unused_lsas(struct explanation *state)
{
	vec_each(slot, &state->covering) {
		const struct lsa *lsa = lsdb_at(&state->view->ospf->lsdb, *slot);

		/* The slot may have passed to another LSA since it was noted. */
		if (!covers(state, lsa) || lsa->source != 0 || lsa->is_unread)
			continue;

		struct prefix_body body = prefix_body_read(lsa->header.type, lsa_body(lsa));
		enum path_type type = body.type2 ? PATH_EXTERNAL_2 : PATH_EXTERNAL_1;

		add_candidate(
			state,
			(struct candidate_row){
				prefix_from_mask(lsa->header.id, body.mask),
				path_type_names[lsa->header.type == LSA_SUMMARY ? PATH_INTER_AREA
										: type],
				view_area_of(state->view, lsa), lsa->header.router, UNREACHABLE, 0,
				explain_unused_lsa(lsa) });
	}
}

/* The route inside the wanted prefix, and longer than it, that takes this address. */
static bool find_longer(const struct explanation *state, uint32_t address, struct prefix *longer)
{
	struct route route;

	for (uint32_t length = state->wanted.length + 1; length <= 32; length++) {
		*longer = prefix_of(address, length);
		if (rib_local_winner(state->view->rib, *longer) != NULL ||
		    view_ospf_route(state->view, *longer, &route))
			return true;
	}
	return false;
}

/* An address that stands for the prefix: the first that no longer route takes, if that is near. */
static uint32_t sample_address(const struct explanation *state)
{
	uint32_t address = state->wanted.address;
	struct prefix other;

	for (int tries = 0; tries < MAX_SAMPLES; tries++) {
		if (!address_is_unicast(address))
			other = prefix_of(address, 8);
		else if (!find_longer(state, address, &other))
			return address;
		if (prefix_last(other) >= prefix_last(state->wanted))
			break;
		address = prefix_last(other) + 1;
	}
	return state->wanted.address;
}

static void answer(struct reply *reply, struct explanation *state)
{
	json_t *route = json_longest_match(state->view, state->wanted, &state->chosen);
	const uint32_t address = sample_address(state);
	struct way way;

	state->has_route = route != NULL;
	state->path = json_array();
	state->lsas = json_array();
	state->candidates = json_array();
	add_paths(state);
	for (int length = (int)state->wanted.length; length >= 0; length--) {
		add_local_candidates(state, prefix_of(state->wanted.address, (uint32_t)length));
		add_ospf_candidates(state, prefix_of(state->wanted.address, (uint32_t)length));
	}
	add_unused_lsas(state);
	table_way(state->view->dataplane, address, &way);

	json_t *object = JSON_FIELDS(
		{ "address", json_address(address) },
		{ "packets", address_is_unicast(address)
				     ? json_way(state->view, &way)
				     : json_text("dropped, since no host can have this address") },
		{ "route", route != NULL ? route : json_null() }, { "path", state->path },
		{ "lsas", state->lsas }, { "other_candidates", state->candidates });
	json_t *sections = JSON_FIELDS(
		{ "route", json_words(ROUTE_COLUMNS) },
		{ "path", json_words("path kind id hostname area step_cost cost next_hop") },
		{ "lsas", json_words(LSA_COLUMNS " forwarding_address") },
		{ "other_candidates",
		  json_words("prefix type area router hostname cost type2_cost reason") });

	reply_head(reply, JSON_FIELDS({ "object", object }, { "sections", sections }));
}

/* Nothing indexes LSAs by prefix, and those that gave no route are in no table. */
static bool find_covering(struct reply *reply)
{
	struct explanation *state = reply->state;
	const struct ospf *ospf = state->view->ospf;

	for (int count = 0; count < LSAS_PER_SLICE; count++) {
		const struct lsa *lsa = lsdb_next(&ospf->lsdb, &reply->cursor);

		if (lsa == NULL && ospf->routing->step != STEP_NONE)
			return true; /* the trees are half changed */
		if (lsa == NULL) {
			answer(reply, state);
			return false;
		}
		if (covers(state, lsa) && state->covering.count < MAX_CANDIDATES)
			vec_push(&state->covering, lsa->slot);
	}
	return true;
}

static void release(struct reply *reply)
{
	struct explanation *state = reply->state;

	vec_free(&state->covering);
	bitmap_free(&state->listed);
}

void run_explain(struct reply *reply)
{
	struct explanation *state = reply_keep_state(reply, sizeof(*state), release);

	state->view = reply->view;
	if (argument_prefix(reply, "ADDRESS", &state->wanted))
		reply->more = find_covering;
}
