/*
 * External LSAs (RFC 2328 12.4.4, RFC 3101). An ASBR redistributes routes from outside OSPF in
 * AS-external-LSAs, type 5, which flood through the whole AS. A stub area is spared them, and gets
 * a default route instead. A not-so-stubby area (NSSA) is spared them too, but may have ASBRs of
 * its own. They use type 7 LSAs, which stay inside it, and an ABR translates those into type 5.
 */
#include "ospf/origination/externals.h"

#include "ospf/origination/originate.h"
#include "ospf/origination/prefix_lsas.h"
#include "ospf/routes/ranges.h"

static const struct advertisement *local_advertisement(const struct routing *routing,
						       const struct destination *destination)
{
	each_advertisement(advert, routing, destination)
		if (anchor_at(routing, advert->anchor)->key.kind == ANCHOR_LOCAL)
			return advert;
	return NULL;
}

static struct lsa_route body_of(const struct advertisement *advert, ipv4_t forward)
{
	return (struct lsa_route){
		.metric = advert->metric,
		.is_type2 = advert->is_type2,
		.forward = forward,
		.tag = advert->tag,
	};
}

/* 12.4.4.1: naming the gateway spares a hop to the OSPF routers that share its network. */
static ipv4_t type5_forward(const struct ospf *ospf, const struct anchor *local)
{
	const struct area *area = ospf_scope_area(ospf, local->lan.scope);
	const ipv4_t gateway = local->key.forward;

	if (area == NULL || local->lan.is_passive || area->params.type != AREA_NORMAL)
		return 0;

	const struct range_params *range =
		range_covering(area, prefix_of(gateway, local->lan.length));

	return range == NULL || range->advertise ? gateway : 0;
}

static bool has_normal_area(const struct ospf *ospf)
{
	vec_each(area, &ospf->areas)
		if ((*area)->params.type == AREA_NORMAL && (*area)->routing->role.is_active)
			return true;
	return false;
}

/* RFC 3101 3.3: a deposed translator makes no new translations, but keeps those that it has. */
static bool translates(const struct area *nssa, struct prefix_lsa type5)
{
	return nssa->routing->role.is_translating ||
	       (nssa->ospf->routing->is_abr && prefix_lsa_is_originated(nssa->ospf, type5));
}

/*
 * RFC 3101 3.2: a type 7 LSA is translated if it is in use as a route, has the P-bit and names a
 * forwarding address. Returns the one with the highest router ID, or NULL.
 */
static const struct advertisement *translatable(const struct routing *routing,
						const struct route *route, struct prefix_lsa type5)
{
	const struct advertisement *chosen = NULL;
	router_id_t highest = 0;

	for (uint32_t i = 0; !route_is_internal(route) && i < route->path_count; i++) {
		const struct advertisement *advert = route->paths[i];
		const struct anchor_key *key = &anchor_at(routing, advert->anchor)->key;

		if (advert->propagates && key->forward != 0 && key->router_id >= highest &&
		    translates(key->area, type5)) {
			chosen = advert;
			highest = key->router_id;
		}
	}
	return chosen;
}

static bool is_better_metric(const struct advertisement *a, const struct advertisement *b)
{
	return a->is_type2 != b->is_type2 ? !a->is_type2 : a->metric < b->metric;
}

static bool update_type5(struct routing *routing, const struct destination *destination,
			 const struct route *route, const struct advertisement *local)
{
	struct ospf *ospf = routing->ospf;
	struct prefix_lsa lsa = { SCOPE_AS, KIND_EXTERNAL, destination_prefix(destination) };
	const struct advertisement *advert = translatable(routing, route, lsa);

	if (local != NULL && has_normal_area(ospf) &&
	    (advert == NULL || !is_better_metric(advert, local)))
		advert = local;
	if (advert == NULL) {
		prefix_lsa_withdraw(ospf, lsa);
		return false;
	}

	struct lsa_route body = body_of(advert, anchor_at(routing, advert->anchor)->key.forward);

	/* A translation keeps its metric: traffic goes to its forwarding address, and not to us. */
	if (advert == local) {
		body.forward = type5_forward(ospf, anchor_at(routing, local->anchor));
		body.metric = originate_metric(ospf, body.metric);
	}
	prefix_lsa_originate(ospf, lsa, OPTION_EXTERNAL, body);
	return true;
}

/* Returns false if the route cannot go into this NSSA now. */
static bool type7_for_local(const struct area *nssa, const struct advertisement *local,
			    struct lsa_route *body)
{
	const struct ospf *ospf = nssa->ospf;
	const struct anchor *gateway = anchor_at(ospf->routing, local->anchor);
	/* RFC 3101 2.4: what we also send as type 5 needs no translation. */
	bool propagates = !has_normal_area(ospf);

	*body = body_of(local, propagates ? nssa->routing->role.nssa_forward : 0);
	body->propagates = propagates;
	if (gateway->lan.scope == area_scope(nssa))
		body->forward = gateway->key.forward;
	return !propagates || body->forward != 0;
}

static bool update_type7(const struct area *nssa, struct prefix prefix,
			 const struct advertisement *local)
{
	struct prefix_lsa lsa = { area_scope(nssa), KIND_NSSA, prefix };
	struct lsa_route body = prefix_lsa_default(nssa);
	bool is_wanted = nssa->routing->role.is_active;

	if (local != NULL)
		is_wanted &= type7_for_local(nssa, local, &body);
	else
		is_wanted &=
			prefix.length == 0 && nssa->ospf->routing->is_abr && nssa->params.summaries;
	body.metric = originate_metric(nssa->ospf, body.metric);
	if (is_wanted)
		prefix_lsa_originate(nssa->ospf, lsa, 0, body);
	else
		prefix_lsa_withdraw(nssa->ospf, lsa);
	return is_wanted;
}

bool externals_update(struct routing *routing, const struct destination *destination,
		      const struct route *route)
{
	const struct advertisement *local = local_advertisement(routing, destination);

	if (local == NULL && !routing->is_abr && !destination->is_advertised)
		return false;

	bool any = update_type5(routing, destination, route, local);

	vec_each(area, &routing->ospf->areas)
		if ((*area)->params.type == AREA_NSSA)
			any |= update_type7(*area, destination_prefix(destination), local);
	return any;
}
