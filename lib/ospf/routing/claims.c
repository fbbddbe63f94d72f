#include "ospf/routing/claims.h"

#include "ospf/routing/announce.h"
#include "ospf/routing/external.h"
#include "ospf/routing/tree.h"

#define PREFETCH_AHEAD 12

/* A local anchor has no path. Its cost only records the interface that its gateway is on. */
static void resolve_local(struct routing *routing, uint32_t index)
{
	struct anchor *anchor = anchor_at(routing, index);
	const struct interface *interface =
		announce_interface_for(routing->ospf, anchor->key.forward);
	uint32_t mark = interface != NULL ? interface->params.index : UNREACHABLE;

	if (mark != anchor->cost)
		anchor_touch_sources(routing, index);
	anchor->cost = mark;
}

static void resolve(struct routing *routing, uint32_t index)
{
	enum anchor_kind kind = anchor_at(routing, index)->key.kind;

	if (kind == ANCHOR_BORDER)
		tree_resolve_border(routing, index);
	else if (kind == ANCHOR_EXTERNAL)
		external_resolve(routing, index);
	else
		resolve_local(routing, index);
}

void claims_resolve(struct routing *routing, enum anchor_kind kind)
{
	for (uint32_t index = routing->gateways[kind]; index != 0;
	     index = anchor_at(routing, index)->gateways.next)
		resolve(routing, index);
}

bool claims_resolve_stale(struct routing *routing, uint32_t budget)
{
	for (; budget > 0 && !fifo_is_empty(&routing->stale_anchors); budget--) {
		const uint32_t index = fifo_pop(&routing->stale_anchors);
		struct anchor *anchor = anchor_at(routing, index);

		if (!anchor->is_stale) /* it was freed while it waited */
			continue;
		anchor->is_stale = false;
		external_resolve(routing, index);
	}
	return fifo_is_empty(&routing->stale_anchors);
}

void claims_follow_trees(struct routing *routing)
{
	claims_resolve(routing, ANCHOR_EXTERNAL);
	if (address_index_count(&routing->by_forwarding_address) > FEW_FORWARDING_ADDRESSES)
		return;
	anchors_mark_stale(routing, prefix_of(0, 0));
	claims_resolve_stale(routing, 2 * FEW_FORWARDING_ADDRESSES);
}

static uint32_t gateway_for(struct routing *routing, struct anchor_key key)
{
	bool is_new;
	uint32_t index = anchor_get(routing, key, &is_new);

	if (is_new)
		resolve(routing, index);
	return index;
}

static struct prefix claimed_prefix(const struct lsa *lsa)
{
	if (lsa->header.type == LSA_ASBR_SUMMARY)
		return router_prefix(lsa->header.id);
	return prefix_from_mask(lsa->header.id, get32(lsa_body(lsa)));
}

/* 16.2 and 16.4, steps 1 and 2. */
uint32_t claims_add(struct routing *routing, const struct lsa *lsa)
{
	const struct lsa_header *header = &lsa->header;
	struct prefix_body body = prefix_body_read(header->type, lsa_body(lsa));

	if (lsa_is_flushed(lsa) || body.metric == LS_INFINITY)
		return 0;
	if (header->type == LSA_ASBR_SUMMARY ? header->id == routing->ospf->params.router_id
					     : !mask_is_contiguous(body.mask))
		return 0;

	struct anchor_key key = {
		.kind = header->type >= LSA_EXTERNAL ? ANCHOR_EXTERNAL : ANCHOR_BORDER,
		.area = ospf_area_of(routing->ospf, lsa),
		.id = header->router,
		.forward = body.forward,
	};
	struct source claim = {
		.anchor = gateway_for(routing, key),
		.metric = body.metric,
		.is_type2 = body.type2,
		.propagates = header->type == LSA_NSSA && (header->options & OPTION_PROPAGATE),
		.detail = body.tag,
	};

	return source_add(routing, claimed_prefix(lsa), claim);
}

void claims_note_lsa(struct routing *routing, struct lsa *lsa)
{
	if (lsa->is_unread)
		return;
	lsa->is_unread = true;
	lsa_queue_push(&routing->unread, lsa);
	timer_hasten(&routing->ospf->timers, &routing->work_timer, 0);
}

uint32_t claims_read(struct routing *routing, uint32_t budget)
{
	const struct lsdb *lsdb = &routing->ospf->lsdb;
	uint32_t count = 0;

	for (uint32_t slot; count < budget && (slot = lsa_queue_front(&routing->unread)) != 0;
	     count++) {
		struct lsa *lsa = lsdb_at(lsdb, slot);
		uint32_t old = lsa->source,
			 later = lsa_queue_peek(&routing->unread, PREFETCH_AHEAD);

		if (later != 0 && lsdb_at(lsdb, later)->is_unread)
			destination_prefetch(routing, claimed_prefix(lsdb_at(lsdb, later)));
		lsa_queue_pop(&routing->unread);
		if (!lsa->is_unread) /* it was discarded while it waited */
			continue;
		lsa->is_unread = false;
		/* In this order, so that an anchor that both use is not freed in between. */
		lsa->source = claims_add(routing, lsa);
		if (old != 0)
			source_remove(routing, old);
	}
	return count;
}

static void remove_local_source(struct routing *routing, const struct destination *destination)
{
	for (uint32_t index = destination->sources; index != 0;
	     index = source_at(routing, index)->by_destination.next) {
		if (anchor_at(routing, source_at(routing, index)->anchor)->key.kind ==
		    ANCHOR_LOCAL) {
			source_remove(routing, index);
			routing->ospf->announced_count--;
			return;
		}
	}
}

void claims_announce(struct routing *routing, struct prefix prefix, uint32_t gateway,
		     const struct external_params *params)
{
	const struct destination *destination = destination_find(routing, prefix);
	struct anchor_key key = { .kind = ANCHOR_LOCAL, .forward = gateway };

	if (destination != NULL)
		remove_local_source(routing, destination);
	if (prefix.length == 0)
		routing->announces_default = params != NULL;
	if (params == NULL)
		return;
	source_add(routing, prefix,
		   (struct source){ .anchor = gateway_for(routing, key),
				    .metric = params->metric,
				    .is_type2 = params->type == 2,
				    .detail = params->tag });
	routing->ospf->announced_count++;
}
