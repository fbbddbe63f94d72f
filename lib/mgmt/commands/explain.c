/* Why packets to an address or a prefix go the way they do. */

#include "ospf/explain.h"
#include "mgmt/commands.h"
#include "mgmt/lsa_json.h"
#include "mgmt/route_json.h"
#include "tables/audit.h"

#define MAX_PATHS 16
#define MAX_LSAS 256
#define MAX_SAMPLES 128

struct explanation {
	struct view *view;
	struct prefix wanted; /* an address is a /32 */
	struct ospf_explanation ospf;
	bool has_route;
	struct prefix chosen;
	struct bitmap listed; /* the slots in `lsas` */
	json_t *path, *lsas, *candidates, *policy;
};

static void list_lsa(struct explanation *state, const struct ospf_lsa *lsa)
{
	if (json_array_size(state->lsas) < MAX_LSAS && bitmap_add(&state->listed, lsa->slot))
		json_array_append_new(state->lsas, json_lsa(state->view, lsa));
}

static void add_path(struct explanation *state, uint32_t number, struct next_hop hop)
{
	struct ospf_steps steps = { 0 };
	uint32_t cost = 0;

	ospf_explain_path(&state->ospf, state->chosen, hop, &steps);
	vec_each(step, &steps.list) {
		if (step->has_lsa)
			list_lsa(state, &step->lsa);
		json_array_append_new(
			state->path,
			JSON_FIELDS(
				{ "path", json_count(number) }, { "kind", json_text(step->kind) },
				{ "id", step->is_prefix ? json_prefix(step->prefix)
							: json_address(step->id) },
				{ "hostname",
				  step->is_router
					  ? json_hostname(state->view, router_named(step->id))
					  : json_null() },
				{ "area", json_area(step->scope) },
				{ "step_cost", json_count(step->cost - cost) },
				{ "cost", json_count(step->cost) },
				{ "next_hop", step == steps.list.items ? json_hop(state->view, hop)
								       : json_null() }));
		cost = step->cost;
	}
	vec_free(&steps.list);
}

static void add_paths(struct explanation *state)
{
	const struct view *view = state->view;
	struct ospf_route route;

	if (!state->has_route || view_forwarding_route(view, state->chosen)->source != RIB_OSPF ||
	    !ospf_find_route(view->ospf, state->chosen, &route))
		return;
	for (uint32_t i = 0; i < LESSER(route.hops.count, MAX_PATHS); i++)
		add_path(state, i + 1, route.hops.hops[i]);
}

static void add_candidate(struct explanation *state, const char *type, struct ospf_candidate row)
{
	if (row.reason == NULL && rib_is_waiting(state->view->rib, row.prefix))
		row.reason = "it waits for room in the forwarding table";
	if (row.reason == NULL && state->has_route && row.prefix.length < state->chosen.length)
		row.reason = "a longer prefix matches";
	if (row.reason == NULL || json_array_size(state->candidates) == MAX_CANDIDATES)
		return;
	json_array_append_new(
		state->candidates,
		JSON_FIELDS({ "prefix", json_prefix(row.prefix) }, { "type", json_text(type) },
			    { "area", json_area(row.scope) },
			    { "router", json_address_or_null(row.adv_router) },
			    { "hostname", json_hostname(state->view, row.adv_router) },
			    { "cost", row.is_reachable ? json_count(row.cost) : json_null() },
			    { "type2_cost",
			      row.type2_cost != 0 ? json_count(row.type2_cost) : json_null() },
			    { "reason", json_text(row.reason) }));
}

/* NULL if the prefix's route is that source's, or there is none. */
static const char *overridden_by(const struct rib_route *winner, enum rib_source source)
{
	static const char *const reasons[RIB_SOURCES] = {
		[RIB_CONNECTED] = "a connected route is preferred",
		[RIB_STATIC] = "a static route is preferred",
		[RIB_OSPF] = "an OSPF route is preferred",
		[RIB_RESTORED] = "OSPF's route from before the restart is preferred",
		[RIB_KERNEL] = "a kernel route is preferred",
	};

	return winner != NULL && winner->source != source ? reasons[winner->source] : NULL;
}

static const char *why_unused(const struct view *view, const struct rib_route *route)
{
	static const char *const reasons[] = {
		[REACH_FOREIGN] = "it leaves by an interface that only Linux has",
		[REACH_CIRCULAR] =
			"its gateway is circular: it rests on this route, or on too long a chain",
		[REACH_UNRESOLVED] = "its gateway is unresolvable: no route leads there",
		[REACH_LINK_DOWN] = "its link is down",
	};
	const struct rib_route *winner = view_forwarding_route(view, rib_prefix(route));

	if (route == winner)
		return NULL;
	if (route->is_rejected)
		return "the filter of kernel.import rejects it";
	return rib_is_usable(view->rib, route) ||
			       (view->dataplane == NULL && rib_is_foreign(view->rib, route))
		       ? overridden_by(winner, RIB_SOURCES)
		       : reasons[rib_reach_of(view->rib, route)];
}

static void add_rib_candidates(struct explanation *state, struct prefix prefix)
{
	static const char *const types[RIB_SOURCES] = {
		[RIB_CONNECTED] = "connected", [RIB_STATIC] = "static", [RIB_KERNEL] = "kernel"
	};
	const struct view *view = state->view;

	each_route_index(index, &view->rib->routes, prefix) {
		const struct rib_route *route = rib_at(view->rib, index);

		if (types[route->source] != NULL && rib_is_listed(view->rib, route))
			add_candidate(state, types[route->source],
				      (struct ospf_candidate){
					      .prefix = prefix,
					      .is_reachable = true,
					      .cost = rib_group_of(view->rib, route)->metric,
					      .reason = why_unused(view, route) });
	}
}

static void add_ospf_candidate(void *context, const struct ospf_candidate *candidate)
{
	struct explanation *state = context;
	struct ospf_candidate row = *candidate;

	if (row.reason == NULL)
		row.reason =
			overridden_by(view_forwarding_route(state->view, row.prefix), RIB_OSPF);
	add_candidate(state, path_type_names[row.type], row);
}

static void add_policy(void *context, const struct ospf_policy_effect *effect)
{
	json_t *policy = ((struct explanation *)context)->policy;

	if (json_array_size(policy) < MAX_CANDIDATES)
		json_array_append_new(policy, JSON_FIELDS({ "prefix", json_prefix(effect->prefix) },
							  { "setting", json_text(effect->setting) },
							  { "effect", json_text(effect->effect) }));
}

/* The route inside the wanted prefix, and longer than it, that takes this address. */
static bool find_longer(const struct explanation *state, ipv4_t address, struct prefix *longer)
{
	for (uint32_t length = state->wanted.length + 1; length <= 32; length++) {
		*longer = prefix_of(address, length);
		if (view_forwarding_route(state->view, *longer) != NULL)
			return true;
	}
	return false;
}

/* An address that stands for the prefix: the first that no longer route takes, if that is near. */
static uint32_t sample_address(const struct explanation *state)
{
	ipv4_t address = state->wanted.address;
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
	const ipv4_t address = sample_address(state);
	struct fate fate;

	state->has_route = route != NULL;
	state->path = json_array();
	state->lsas = json_array();
	state->candidates = json_array();
	state->policy = json_array();
	add_paths(state);
	for (int length = (int)state->wanted.length; length >= 0; length--) {
		add_rib_candidates(state, prefix_of(state->wanted.address, (uint32_t)length));
		ospf_explain_candidates(&state->ospf,
					prefix_of(state->wanted.address, (uint32_t)length),
					add_ospf_candidate, state);
		state->view->controls.explain_policy(
			state->view->controls.context,
			prefix_of(state->wanted.address, (uint32_t)length), add_policy, state);
		ospf_explain_policy(state->view->ospf,
				    prefix_of(state->wanted.address, (uint32_t)length), add_policy,
				    state);
	}
	ospf_explain_unused(&state->ospf, add_ospf_candidate, state);
	table_fate(state->view->dataplane, address, &fate);

	json_t *object = JSON_FIELDS(
		{ "address", json_address(address) },
		{ "packets", address_is_unicast(address)
				     ? json_fate(state->view, &fate)
				     : json_text("dropped, since no host can have this address") },
		{ "route", route != NULL ? route : json_null() }, { "path", state->path },
		{ "lsas", state->lsas }, { "other_candidates", state->candidates },
		{ "policy", state->policy });
	json_t *sections = JSON_FIELDS(
		{ "route", json_words(ROUTE_COLUMNS) },
		{ "path", json_words("path kind id hostname area step_cost cost next_hop") },
		{ "lsas", json_words(LSA_COLUMNS " forwarding_address") },
		{ "other_candidates",
		  json_words("prefix type area router hostname cost type2_cost reason") },
		{ "policy", json_words("prefix setting effect") });

	reply_head(reply, JSON_FIELDS({ "object", object }, { "sections", sections }));
}

static bool prepare(struct reply *reply)
{
	struct explanation *state = reply->state;

	if (!ospf_explanation_prepare(&state->ospf))
		return true;
	answer(reply, state);
	return false;
}

static void release(struct reply *reply)
{
	struct explanation *state = reply->state;

	ospf_explanation_free(&state->ospf);
	bitmap_free(&state->listed);
}

void run_explain(struct reply *reply)
{
	struct explanation *state = reply_keep_state(reply, sizeof(*state), release);

	state->view = reply->view;
	if (!argument_prefix(reply, "ADDRESS", &state->wanted))
		return;
	state->ospf =
		(struct ospf_explanation){ .ospf = reply->view->ospf, .wanted = state->wanted };
	reply->more = prepare;
}
