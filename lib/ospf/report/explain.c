#include "ospf/explain.h"

#include "ospf/report/database.h"
#include "ospf/report/reasons.h"
#include "ospf/routes/calculation.h"
#include "ospf/routes/filtering.h"
#include "ospf/routes/topology.h"

#define LSAS_PER_SLICE 16384

static bool covers(const struct ospf_explanation *state, const struct lsa *lsa)
{
	const struct ospf *ospf = state->ospf;
	struct lsa_route route;

	if ((lsa->header.kind != KIND_SUMMARY && !kind_is_external(lsa->header.kind)) ||
	    lsa->header.adv_router == ospf->params.router_id || lsa->is_tombstone)
		return false;
	ospf->version->read_route(lsa, &route);
	return prefix_covers(route.prefix, state->wanted);
}

/* Nothing indexes LSAs by prefix, and those that gave no route are in no table. */
bool ospf_explanation_prepare(struct ospf_explanation *explanation)
{
	const struct ospf *ospf = explanation->ospf;

	for (int count = 0; count < LSAS_PER_SLICE; count++) {
		const struct lsa *lsa = lsdb_next(&ospf->lsdb, &explanation->cursor);

		/* During a calculation the trees are half changed. */
		if (lsa == NULL)
			return ospf->routing->step == STEP_NONE;
		if (covers(explanation, lsa) && explanation->covering.count < MAX_CANDIDATES)
			vec_push(&explanation->covering, lsa->slot);
	}
	return false;
}

void ospf_explanation_free(struct ospf_explanation *explanation)
{
	vec_free(&explanation->covering);
}

/* The summary or external behind an advertisement. Its ID may have host bits (appendix E). */
static const struct lsa *lsa_behind(const struct ospf_explanation *state,
				    const struct advertisement *advert)
{
	const struct ospf *ospf = state->ospf;
	const struct anchor_key *anchor = &anchor_at(ospf->routing, advert->anchor)->key;
	const struct destination *destination = destination_at(ospf->routing, advert->destination);

	if (anchor->kind != ANCHOR_ABR && anchor->kind != ANCHOR_EXTERNAL)
		return NULL;
	vec_each(slot, &state->covering)
		if (advertisement_at(ospf->routing, lsdb_at(&ospf->lsdb, *slot)->advert) == advert)
			return lsdb_at(&ospf->lsdb, *slot);
	if (anchor->kind != ANCHOR_ABR)
		return NULL;
	if (destination->is_router)
		return area_find_live_lsa(anchor->area, KIND_ASBR_SUMMARY,
					  ls_id_of_router(destination->router_id),
					  anchor->router_id);
	return area_find_live_lsa(anchor->area, KIND_SUMMARY,
				  ls_id_of_network(destination->address), anchor->router_id);
}

static const char *kind_of_stretch(const struct routing *routing,
				   const struct advertisement *advert)
{
	switch (anchor_at(routing, advert->anchor)->key.kind) {
	case ANCHOR_ABR:
		return "summary";
	case ANCHOR_EXTERNAL:
		return "external";
	case ANCHOR_NETWORK:
		return "subnet";
	default:
		return "stub";
	}
}

static struct ospf_step report_step(const struct ospf_explanation *explanation,
				    const struct path_step *step)
{
	const struct routing *routing = explanation->ospf->routing;
	struct ospf_step report = { .scope = report_scope(step->area), .cost = step->cost };
	const struct lsa *lsa;

	if (step->advert == NULL) {
		report.kind = step->is_network ? "network" : "router";
		report.is_router = !step->is_network;
		report.id = step->id;
		lsa = step->is_network ? topology_network_lsa(step->area, step->id)
				       : topology_router_lsa(step->area, router_named(step->id));
	} else {
		const struct destination *to = destination_at(routing, step->advert->destination);

		report.is_router = to->is_router;
		report.is_prefix = !report.is_router;
		report.kind =
			report.is_router ? "asbr-summary" : kind_of_stretch(routing, step->advert);
		report.id = to->is_router ? ls_id_of_router(to->router_id) : 0;
		report.prefix = destination_prefix(to);
		lsa = lsa_behind(explanation, step->advert);
	}
	report.has_lsa = lsa != NULL;
	if (lsa != NULL)
		report.lsa = report_lsa(explanation->ospf, lsa);
	return report;
}

void ospf_explain_path(const struct ospf_explanation *explanation, struct prefix prefix,
		       struct next_hop hop, struct ospf_steps *steps)
{
	const struct ospf *ospf = explanation->ospf;
	const struct interface *exit = ospf_interface(ospf, hop.interface);
	struct path_steps path = { 0 };
	struct route route;

	table_route(ospf->routing, destination_find(ospf->routing, prefix), &route);
	if (exit != NULL)
		vec_push(&path.list,
			 (struct path_step){ .area = exit->area,
					     .id = ls_id_of_router(ospf->params.router_id) });
	explain_path(ospf->routing, &route, hop, &path);
	vec_each(step, &path.list)
		vec_push(&steps->list, report_step(explanation, step));
	vec_free(&path.list);
}

static struct ospf_candidate candidate_of(struct prefix prefix, const struct route *offer)
{
	return (struct ospf_candidate){
		.prefix = prefix,
		.type = offer->type,
		.scope = report_scope(offer->area),
		.is_reachable = offer->cost != UNREACHABLE,
		.cost = offer->cost,
		.type2_cost = offer->type2_cost,
	};
}

void ospf_explain_candidates(const struct ospf_explanation *explanation, struct prefix prefix,
			     ospf_candidate_taker *take, void *context)
{
	struct routing *routing = explanation->ospf->routing;
	const struct destination *destination = destination_find(routing, prefix);
	struct ospf_candidate candidate;
	struct route route, offer;

	if (destination == NULL)
		return;
	table_route(routing, destination, &route);
	candidate = candidate_of(prefix, &route);

	const struct filter *filter = explanation->ospf->params.route_filter.filter;
	const bool is_rejected =
		route.type != PATH_NONE && route_preference(routing, prefix, &route) == 0;
	char rejection[FILTER_TEXT_SIZE];

	if (route.type == PATH_DISCARD)
		take(context, &candidate);
	each_advertisement(advert, routing, destination) {
		if (anchor_at(routing, advert->anchor)->key.kind >= ANCHOR_LOCAL)
			continue;
		explain_offer(routing, advert, &offer);
		candidate = candidate_of(prefix, &offer);
		candidate.adv_router = advertisement_adv_router(routing, advert);
		candidate.reason = explain_loss(routing, &route, advert);
		if (candidate.reason == NULL && is_rejected)
			candidate.reason = filter_describe(
				rejection, filter, route_verdict(routing, filter, prefix, &route));
		take(context, &candidate);
	}
}

void ospf_explain_unused(const struct ospf_explanation *explanation, ospf_candidate_taker *take,
			 void *context)
{
	const struct ospf *ospf = explanation->ospf;

	vec_each(slot, &explanation->covering) {
		const struct lsa *lsa = lsdb_at(&ospf->lsdb, *slot);

		/* The slot may have passed to another LSA since it was noted. */
		if (!covers(explanation, lsa) || lsa->advert != 0 || lsa->is_unread)
			continue;

		struct lsa_route route;

		ospf->version->read_route(lsa, &route);
		const enum path_type type = route.is_type2 ? PATH_EXTERNAL_2 : PATH_EXTERNAL_1;

		take(context,
		     &(struct ospf_candidate){
			     .prefix = route.prefix,
			     .type = lsa->header.kind == KIND_SUMMARY ? PATH_INTER_AREA : type,
			     .scope = report_scope(ospf_area_of(ospf, lsa)),
			     .adv_router = lsa->header.adv_router,
			     .reason = explain_unused_lsa(lsa, &route),
		     });
	}
}
