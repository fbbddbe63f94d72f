/*
 * Translation (RFC 3101 3.2). A type 7 LSA is translated if it is in use as a route, has the P-bit
 * and names a forwarding address. Its type 5 LSA says the same, unless a type 7 address range
 * covers it. Then one LSA stands for all that the range covers, and draws their traffic to the
 * translator.
 */
#include "ospf/origination/translation.h"

#include "ospf/origination/originate.h"
#include "ospf/origination/prefix_lsas.h"

/* 3.3: a deposed translator keeps its plain translations. It makes no new one, and no aggregate. */
static bool translates(const struct translation *translation, struct prefix prefix)
{
	const struct area *nssa = translation->nssa;

	if (nssa->routing->role.is_translating)
		return true;
	return nssa->ospf->routing->is_abr && !nssa->params.clear_forwarding_address &&
	       (translation->range == NULL || prefix_equal(translation->range->prefix, prefix)) &&
	       prefix_lsa_has_forwarding_address(
		       nssa->ospf, (struct prefix_lsa){ SCOPE_AS, KIND_EXTERNAL, prefix });
}

static bool is_hidden(const struct translation *translation)
{
	return translation->range != NULL && !translation->range->advertise;
}

/* Of equal paths, the one with the highest router ID. */
struct translation translation_find(const struct routing *routing, struct prefix prefix,
				    const struct route *route)
{
	struct translation chosen = { 0 };
	uint64_t highest = 0;

	for (uint32_t i = 0; !route_is_internal(route) && i < route->path_count; i++) {
		const struct advertisement *advert = route->paths[i];
		const struct anchor_key *key = &anchor_at(routing, advert->anchor)->key;

		if (!advert->propagates || key->forward == 0)
			continue;

		const struct translation each = {
			.type7 = advert,
			.nssa = key->area,
			.range = nssa_range_covering(key->area, prefix),
			.weight = weight_of(advert->is_type2,
					    advert->is_type2 ? route->type2_cost : route->cost),
		};
		const uint64_t rank = (uint64_t)!is_hidden(&each) << 32 | key->router_id;

		if (rank >= highest && translates(&each, prefix)) {
			chosen = each;
			highest = rank;
		}
	}
	return chosen;
}

/* Step 3: a type 2 metric is raised by 1, so that other ABRs still prefer the type 7 LSA. */
static struct lsa_route body_to_us(const struct ospf *ospf, uint32_t weight, uint32_t tag)
{
	const bool is_type2 = weight & WEIGHT_TYPE2;
	const uint32_t metric = LESSER((weight & LS_INFINITY) + is_type2, LS_INFINITY - 1);

	return (struct lsa_route){ .metric = originate_metric(ospf, metric),
				   .is_type2 = is_type2,
				   .tag = tag };
}

/* Step 3. A range whose only member has the range's own prefix does not count. */
static bool aggregate(const struct routing *routing, struct prefix prefix, bool is_own_member,
		      const struct lsa_route *own, struct lsa_route *body)
{
	uint32_t members = 0, tag = 0,
		 weight = own != NULL ? weight_of(own->is_type2, own->metric) : 0;

	each_aggregate(each, routing, prefix) {
		if (each->scope == SCOPE_AS)
			continue;
		members += each->members;
		weight = GREATER(weight, each->weight);
		tag = GREATER(tag, each->tag);
	}
	*body = body_to_us(routing->ospf, weight, tag);
	return members > is_own_member;
}

bool translation_type5(const struct routing *routing, struct prefix prefix,
		       const struct translation *translation, const struct lsa_route *own,
		       struct lsa_route *body)
{
	const struct advertisement *type7 = is_hidden(translation) ? NULL : translation->type7;
	const bool is_whole_range = type7 != NULL && translation->range != NULL &&
				    prefix_equal(translation->range->prefix, prefix);

	if (aggregate(routing, prefix,
		      is_whole_range && translation->nssa->routing->role.is_translating, own, body))
		return true;
	if (type7 == NULL || (translation->range != NULL && !is_whole_range))
		return false;
	/* Step 2. */
	if (own != NULL &&
	    weight_of(own->is_type2, own->metric) <= weight_of(type7->is_type2, type7->metric))
		return false;
	if (translation->nssa->params.clear_forwarding_address) {
		*body = body_to_us(routing->ospf, translation->weight, type7->tag);
		return true;
	}
	/* It keeps its metric while we are drained: traffic goes to its forwarding address. */
	*body = (struct lsa_route){ .metric = type7->metric,
				    .is_type2 = type7->is_type2,
				    .forward = anchor_at(routing, type7->anchor)->key.forward,
				    .tag = type7->tag };
	return true;
}
