/*
 * Summary-LSAs and external LSAs each advertise one destination (RFC 2328 16.2 and 16.4), so a
 * changed one needs no new tree, but only that destination's route again (16.5 and 16.6). This file
 * enters them into the route database, beside the routes that we redistribute ourselves.
 */
#include "ospf/routes/advertisements.h"

#include "ospf/routes/external.h"
#include "ospf/routes/own_addresses.h"
#include "ospf/routes/tree.h"

#define LSAS_PER_BATCH 32

/* A local anchor has no path. Its externals change only with the LAN that its gateway is on. */
static void resolve_local(struct routing *routing, anchor_t index)
{
	struct anchor *anchor = anchor_at(routing, index);
	const struct gateway_lan lan = gateway_lan_of(routing->ospf, anchor->key.forward);

	if (lan.scope != anchor->lan.scope || lan.length != anchor->lan.length ||
	    lan.is_passive != anchor->lan.is_passive)
		anchor_touch_advertisements(routing, index);
	anchor->lan = lan;
}

static void resolve(struct routing *routing, anchor_t index)
{
	enum anchor_kind kind = anchor_at(routing, index)->key.kind;

	if (kind == ANCHOR_ABR)
		tree_resolve_abr(routing, index);
	else if (kind == ANCHOR_EXTERNAL)
		external_resolve(routing, index);
	else
		resolve_local(routing, index);
}

void anchors_resolve(struct routing *routing, enum anchor_kind kind)
{
	for (anchor_t index = routing->gateways[kind]; index != 0;
	     index = anchor_at(routing, index)->gateways.next)
		resolve(routing, index);
}

bool anchors_resolve_stale(struct routing *routing, uint32_t budget)
{
	for (; budget > 0 && !fifo_is_empty(&routing->stale_anchors); budget--) {
		const anchor_t index = fifo_pop(&routing->stale_anchors);
		struct anchor *anchor = anchor_at(routing, index);

		if (!anchor->is_stale) /* it was freed while it waited */
			continue;
		anchor->is_stale = false;
		external_resolve(routing, index);
	}
	return fifo_is_empty(&routing->stale_anchors);
}

void anchors_follow_trees(struct routing *routing)
{
	anchors_resolve(routing, ANCHOR_EXTERNAL);
	if (address_index_count(&routing->by_forwarding_address) > FEW_FORWARDING_ADDRESSES)
		return;
	anchors_mark_stale(routing, prefix_of(0, 0));
	anchors_resolve_stale(routing, 2 * FEW_FORWARDING_ADDRESSES);
}

static anchor_t gateway_for(struct routing *routing, struct anchor_key key)
{
	bool is_new;
	anchor_t index = anchor_get(routing, key, &is_new);

	if (is_new)
		resolve(routing, index);
	return index;
}

/*
 * 16.2 and 16.4, steps 1 and 2: an LSA at MaxAge or with the metric LSInfinity is passed over, and
 * so is one of ours. Nor do we need a route to ourselves as an ASBR.
 */
static advertisement_t advertise(struct routing *routing, const struct lsa *lsa,
				 const struct lsa_route *route)
{
	const struct ospf *ospf = routing->ospf;

	if (lsa_is_flushed(lsa) || route->metric == LS_INFINITY || route->has_odd_mask ||
	    route->asbr == ospf->params.router_id)
		return 0;

	const struct anchor_key key = {
		.kind = kind_is_external(lsa->header.kind) ? ANCHOR_EXTERNAL : ANCHOR_ABR,
		.area = ospf_area_of(ospf, lsa),
		.router_id = lsa->header.adv_router,
		.forward = route->forward,
	};
	const struct advertisement fields = {
		.anchor = gateway_for(routing, key),
		.metric = route->metric,
		.is_type2 = route->is_type2,
		.propagates = route->propagates,
		.tag = route->tag,
	};

	return advertisement_add(routing,
				 lsa->header.kind == KIND_ASBR_SUMMARY
					 ? destination_for_router(routing, route->asbr)
					 : destination_for_network(routing, route->prefix),
				 fields);
}

advertisement_t advertisement_from_lsa(struct routing *routing, const struct lsa *lsa)
{
	struct lsa_route route;

	routing->ospf->version->read_route(lsa, &route);
	return advertise(routing, lsa, &route);
}

void advertisements_note_lsa(struct routing *routing, struct lsa *lsa)
{
	if (lsa->is_unread)
		return;
	lsa->is_unread = true;
	lsa_queue_push(&routing->unread, lsa);
	timer_hasten(&routing->ospf->timers, &routing->work_timer, 0);
}

/* The destinations of a batch come from memory together. Returns how many slots it has taken. */
static uint32_t read_batch(struct routing *routing)
{
	const struct ospf *ospf = routing->ospf;
	struct lsa *lsas[LSAS_PER_BATCH];
	struct lsa_route routes[LSAS_PER_BATCH];
	uint32_t taken = 0, count = 0;

	for (slot_t slot; taken < LSAS_PER_BATCH && (slot = lsa_queue_front(&routing->unread)) != 0;
	     taken++) {
		struct lsa *lsa = lsdb_at(&ospf->lsdb, slot);

		lsa_queue_pop(&routing->unread);
		if (!lsa->is_unread) /* it was discarded while it waited */
			continue;
		lsa->is_unread = false;
		ospf->version->read_route(lsa, &routes[count]);
		lsas[count++] = lsa;
	}
	for (uint32_t i = 0; i < count; i++)
		destination_prefetch(routing, routes[i].prefix);
	for (uint32_t i = 0; i < count; i++) {
		const advertisement_t old = lsas[i]->advert;

		/* In this order, so that an anchor that both use is not freed in between. */
		lsas[i]->advert = advertise(routing, lsas[i], &routes[i]);
		if (old != 0)
			advertisement_remove(routing, old);
	}
	return taken;
}

bool advertisements_read(struct routing *routing, uint32_t budget)
{
	for (uint32_t count = 0; count < budget; count += LSAS_PER_BATCH)
		if (read_batch(routing) < LSAS_PER_BATCH)
			return true;
	return false;
}

advertisement_t advertisement_find_local(const struct routing *routing,
					 const struct destination *destination)
{
	advertisement_t index = destination->adverts;

	while (index != 0 &&
	       anchor_at(routing, advertisement_at(routing, index)->anchor)->key.kind !=
		       ANCHOR_LOCAL)
		index = advertisement_at(routing, index)->by_destination.next;
	return index;
}

static bool says_the_same(const struct routing *routing, const struct advertisement *advert,
			  ipv4_t gateway, const struct external_params *params)
{
	return advert->metric == params->metric && advert->is_type2 == (params->type == 2) &&
	       advert->tag == params->tag && advert->nssa_only == params->nssa_only &&
	       anchor_at(routing, advert->anchor)->key.forward == gateway;
}

void advertisements_redistribute(struct routing *routing, struct prefix prefix, ipv4_t gateway,
				 const struct external_params *params)
{
	const struct destination *destination = destination_find(routing, prefix);
	const advertisement_t old =
		destination != NULL ? advertisement_find_local(routing, destination) : 0;

	if (params != NULL) {
		const struct anchor_key key = { .kind = ANCHOR_LOCAL,
						.forward = params->clear_forwarding_address
								   ? 0
								   : gateway };

		if (old != 0 &&
		    says_the_same(routing, advertisement_at(routing, old), key.forward, params))
			return;
		advertisement_add(routing, destination_for_network(routing, prefix),
				  (struct advertisement){ .anchor = gateway_for(routing, key),
							  .metric = params->metric,
							  .is_type2 = params->type == 2,
							  .nssa_only = params->nssa_only,
							  .tag = params->tag });
		routing->ospf->redistributed_count++;
	}
	if (old != 0) {
		advertisement_remove(routing, old);
		routing->ospf->redistributed_count--;
	}
	if (prefix.length == 0)
		routing->redistributes_default = params != NULL;
}
