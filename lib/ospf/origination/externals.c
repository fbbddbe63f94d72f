/*
 * External LSAs (RFC 2328 12.4.4, RFC 3101). An ASBR redistributes routes from outside OSPF in
 * AS-external-LSAs, type 5, which flood through the whole AS. A stub area is spared them, and gets
 * a default route instead. A not-so-stubby area (NSSA) is spared them too, but may have ASBRs of
 * its own. They use type 7 LSAs, which stay inside it, and an ABR translates those into type 5.
 */
#include "ospf/origination/externals.h"

#include "ospf/origination/originate.h"
#include "ospf/origination/prefix_lsas.h"
#include "ospf/origination/translation.h"
#include "ospf/routes/advertisements.h"
#include "ospf/routes/ranges.h"

/* What we say of a prefix as an ASBR: a route that we redistribute, or a range of such routes. */
struct own_external {
	struct lsa_route body;	      /* without a forwarding address */
	const struct anchor *gateway; /* NULL for a range */
	bool nssa_only;
};

/* `local` is the route that we redistribute, unless a range covers it. Returns false for nothing.
 */
static bool find_own(const struct routing *routing, struct prefix prefix,
		     const struct advertisement *local, struct own_external *own)
{
	each_aggregate(aggregate, routing, prefix) {
		if (aggregate->scope != SCOPE_AS)
			continue;
		*own = (struct own_external){
			.body = { .metric = aggregate->weight & LS_INFINITY,
				  .is_type2 = aggregate->weight & WEIGHT_TYPE2,
				  .tag = aggregate->tag },
			.nssa_only = aggregate->nssa_only_members == aggregate->members,
		};
		return true;
	}
	if (local != NULL)
		*own = (struct own_external){
			.body = { .metric = local->metric,
				  .is_type2 = local->is_type2,
				  .tag = local->tag },
			.gateway = anchor_at(routing, local->anchor),
			.nssa_only = local->nssa_only,
		};
	return local != NULL;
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

static bool update_type5(struct routing *routing, struct prefix prefix,
			 const struct translation *translation, const struct own_external *own)
{
	struct ospf *ospf = routing->ospf;
	const struct prefix_lsa lsa = { SCOPE_AS, KIND_EXTERNAL, prefix };
	struct lsa_route body;

	if (own != NULL && (own->nssa_only || !has_normal_area(ospf)))
		own = NULL;
	if (!routing->is_abr || !translation_type5(routing, prefix, translation,
						   own != NULL ? &own->body : NULL, &body)) {
		if (own == NULL) {
			prefix_lsa_withdraw(ospf, lsa);
			return false;
		}
		body = own->body;
		body.forward = own->gateway != NULL ? type5_forward(ospf, own->gateway) : 0;
		body.metric = originate_metric(ospf, body.metric);
	}
	prefix_lsa_originate(ospf, lsa, OPTION_EXTERNAL, body);
	return true;
}

/* Returns false if the route cannot go into this NSSA now. */
static bool type7_for_own(const struct area *nssa, const struct own_external *own,
			  struct lsa_route *body)
{
	*body = own->body;
	/* RFC 3101 2.4: what we also send as type 5 needs no translation. */
	body->propagates = !own->nssa_only && !has_normal_area(nssa->ospf);
	if (own->gateway != NULL && own->gateway->lan.scope == area_scope(nssa))
		body->forward = own->gateway->key.forward;
	else if (body->propagates)
		body->forward = nssa->routing->role.nssa_forward;
	return !body->propagates || body->forward != 0;
}

static bool update_type7(const struct area *nssa, struct prefix prefix,
			 const struct own_external *own)
{
	struct prefix_lsa lsa = { area_scope(nssa), KIND_NSSA, prefix };
	struct lsa_route body = prefix_lsa_default(nssa);
	bool is_wanted = nssa->routing->role.is_active;

	if (own != NULL)
		is_wanted &= type7_for_own(nssa, own, &body);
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

static struct member local_member(const struct routing *routing, struct prefix prefix,
				  const struct advertisement *local)
{
	if (local == NULL)
		return (struct member){ 0 };
	return (struct member){ external_range_covering(routing, prefix), SCOPE_AS,
				weight_of(local->is_type2, local->metric), local->nssa_only };
}

static struct member type7_member(const struct translation *translation)
{
	if (translation->type7 == NULL || !translation->nssa->routing->role.is_translating)
		return (struct member){ 0 };
	return (struct member){ translation->range, area_scope(translation->nssa),
				translation->weight, false };
}

/* A member keeps its own LSAs until its aggregate has some. */
static bool must_wait_for(const struct aggregate *aggregate, struct prefix prefix)
{
	return aggregate != NULL && !aggregate->is_announced &&
	       !prefix_equal(aggregate->prefix, prefix);
}

/*
 * A new aggregate waits for its members, or it would have the metric of only some of them for
 * MinLSInterval. After a graceful restart our old LSAs still stand, and no member needs to wait.
 */
static bool must_wait(struct routing *routing, struct prefix prefix,
		      const struct aggregate *of_local, const struct aggregate *of_type7)
{
	const bool is_settling = routing->ospf->restart.stage == RESTART_SETTLING;

	each_aggregate(aggregate, routing, prefix)
		if (!aggregate->is_announced && !aggregate_is_whole(routing, aggregate) &&
		    (is_settling || ospf_now(routing->ospf) < aggregate->due_at))
			return true;
	return !is_settling && (must_wait_for(of_local, prefix) || must_wait_for(of_type7, prefix));
}

bool externals_update(struct routing *routing, destination_t index, const struct route *route)
{
	const struct destination *destination = destination_at(routing, index);
	const struct prefix prefix = destination_prefix(destination);
	const struct advertisement *local =
		advertisement_at(routing, advertisement_find_local(routing, destination));

	if (local == NULL && !routing->is_abr && !destination->is_advertised &&
	    (routing->aggregates.pool.count == 0 || aggregates_next(routing, prefix, NULL) == NULL))
		return false;

	const struct translation translation = translation_find(routing, prefix, route);
	const struct member member = local_member(routing, prefix, local);
	const struct aggregate *of_local = aggregates_enter(routing, index, MEMBER_LOCAL, member);
	const struct aggregate *of_type7 =
		aggregates_enter(routing, index, MEMBER_TYPE7, type7_member(&translation));

	if (must_wait(routing, prefix, of_local, of_type7)) {
		destination_touch(routing, index, QUEUE_EXTERNAL);
		return true;
	}

	struct own_external found;
	const struct own_external *own =
		find_own(routing, prefix, member.range == NULL ? local : NULL, &found) ? &found
										       : NULL;
	bool any = update_type5(routing, prefix, &translation, own);

	vec_each(area, &routing->ospf->areas)
		if ((*area)->params.type == AREA_NSSA)
			any |= update_type7(*area, prefix, own);
	each_aggregate(aggregate, routing, prefix)
		aggregate->is_announced = true;
	return any || of_local != NULL || of_type7 != NULL;
}
