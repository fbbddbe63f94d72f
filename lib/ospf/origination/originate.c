/*
 * Originating an LSA (RFC 2328 12.4). A new instance takes the next sequence number, and is
 * installed and flooded like any other. Two instances must be MinLSInterval apart, so a change that
 * comes sooner waits as a draft.
 *
 * After a crash the network may still hold our LSAs, with higher numbers. When one comes back
 * (13.4), we outbid it with a new instance, or flush it if we no longer want it.
 */
#include "ospf/origination/originate.h"

#include "ospf/flooding/aging.h"
#include "ospf/flooding/flood.h"
#include "ospf/flooding/overload.h"
#include "ospf/lsdb/fletcher.h"

/* How often a wrapping LSA looks whether its flush has been acknowledged. */
#define WRAP_POLL_MS 1000

/* The next instance of an LSA, while it may not be originated yet. */
struct draft {
	struct ospf *ospf;
	struct lsa *lsa;
	struct lsa_contents contents;
	struct timer timer;
};

static struct map_key slot_key(const struct lsa *lsa)
{
	return (struct map_key){ .a = lsa->slot };
}

static struct draft *draft_of(const struct ospf *ospf, const struct lsa *lsa)
{
	const struct origination *origination = &ospf->origination;

	return pool_at(&origination->drafts, map_get(&origination->draft_of_slot, slot_key(lsa)));
}

void originate_discard_draft(struct ospf *ospf, struct lsa *lsa)
{
	struct origination *origination = &ospf->origination;

	if (!lsa->deferred)
		return;

	struct draft *draft = draft_of(ospf, lsa);

	timer_stop(&ospf->timers, &draft->timer);
	free((void *)draft->contents.body);
	pool_give(&origination->drafts, map_get(&origination->draft_of_slot, slot_key(lsa)));
	map_remove(&origination->draft_of_slot, slot_key(lsa));
	lsa->deferred = false;
}

static struct lsa_contents contents_of(const struct lsa *lsa)
{
	return (struct lsa_contents){ lsa->header.options, lsa_body(lsa), lsa_body_size(lsa) };
}

static bool contents_equal(struct lsa_contents a, struct lsa_contents b)
{
	return a.body != NULL && a.options == b.options && a.size == b.size &&
	       memcmp(a.body, b.body, a.size) == 0;
}

static void issue(struct ospf *ospf, struct lsa *lsa, struct lsa_contents contents,
		  int32_t sequence)
{
	struct lsa_header header = lsa->header;
	uint8_t *bytes = ospf->lsa_buffer;

	header.age = 0;
	header.options = contents.options;
	header.sequence = sequence;
	header.length = (uint16_t)(LSA_HEADER_SIZE + contents.size);
	ospf->version->write_lsa_header(bytes, &header);
	memcpy(bytes + LSA_HEADER_SIZE, contents.body, contents.size);
	header.checksum = fletcher_seal(bytes, header.length);

	flood_install(ospf, lsa, &header, bytes + LSA_HEADER_SIZE);
	lsa->originated = true;
	aging_schedule(ospf, lsa);
	flood(ospf, lsa, NULL);
}

static void issue_draft(struct timer *timer)
{
	struct draft *draft = OWNER_OF(timer, struct draft, timer);
	struct ospf *ospf = draft->ospf;
	struct lsa *lsa = draft->lsa;

	if (lsa->header.sequence != MAX_SEQUENCE) {
		issue(ospf, lsa, draft->contents, lsa->header.sequence + 1);
	} else if (lsa_is_flushed(lsa) && lsa->listed_on == 0) {
		issue(ospf, lsa, draft->contents, INITIAL_SEQUENCE);
	} else {
		/* 12.1.6: the last number is flushed and acknowledged before the first returns. */
		if (!lsa_is_flushed(lsa))
			flood_flush(ospf, lsa);
		timer_start(&ospf->timers, timer, WRAP_POLL_MS);
		return;
	}
	originate_discard_draft(ospf, lsa);
}

static uint32_t ms_until_allowed(const struct ospf *ospf, const struct lsa *lsa)
{
	uint32_t held = lsa_held_ms(lsa, ospf_now(ospf));

	/* What we are given back in a restart was originated long before it arrived. */
	if (ospf->restart.stage == RESTART_SETTLING && !lsa->originated && !lsa_is_flushed(lsa))
		held += (uint32_t)SECONDS(lsa->header.age);

	return held >= ospf->params.min_ls_interval_ms ? 0 : ospf->params.min_ls_interval_ms - held;
}

static void keep_draft(struct ospf *ospf, struct lsa *lsa, struct lsa_contents contents)
{
	struct origination *origination = &ospf->origination;

	if (!lsa->deferred) {
		uint32_t index = pool_take(&origination->drafts);
		struct draft *fresh = pool_at(&origination->drafts, index);

		*fresh = (struct draft){ .ospf = ospf, .lsa = lsa, .timer.expire = issue_draft };
		map_put(&origination->draft_of_slot, slot_key(lsa), index);
		timer_start(&ospf->timers, &fresh->timer, ms_until_allowed(ospf, lsa));
		lsa->deferred = true;
	}

	struct draft *draft = draft_of(ospf, lsa);

	contents.body = memory_copy(contents.body, contents.size);
	free((void *)draft->contents.body);
	draft->contents = contents;
}

static void issue_or_defer(struct ospf *ospf, struct lsa *lsa, struct lsa_contents contents)
{
	if (lsa->deferred || ms_until_allowed(ospf, lsa) > 0 ||
	    lsa->header.sequence == MAX_SEQUENCE)
		keep_draft(ospf, lsa, contents);
	else
		issue(ospf, lsa, contents, lsa->header.sequence + 1);
}

static struct lsa_contents wanted_of(const struct ospf *ospf, const struct lsa *lsa)
{
	if (lsa != NULL && lsa->deferred)
		return draft_of(ospf, lsa)->contents;
	return lsa != NULL && lsa->originated ? contents_of(lsa) : (struct lsa_contents){ 0 };
}

struct lsa_contents originate_wanted(const struct ospf *ospf, struct lsa_key key)
{
	return wanted_of(ospf, lsdb_find(&ospf->lsdb, &key));
}

static void issue_first(struct ospf *ospf, struct lsa_key key, struct lsa_contents contents)
{
	struct lsa *lsa =
		lsdb_has_room_for_own(&ospf->lsdb, key.kind) ? lsdb_add(&ospf->lsdb, &key) : NULL;

	if (lsa != NULL) {
		issue(ospf, lsa, contents, ospf->origination.first_sequence);
		return;
	}
	ospf->overload.own_are_missing = true;
	overload_note(ospf);
}

bool originate(struct ospf *ospf, struct lsa_key key, struct lsa_contents contents)
{
	struct lsa *lsa = lsdb_find(&ospf->lsdb, &key);
	struct lsa_contents wanted = wanted_of(ospf, lsa);

	if (ospf->is_stopping || ospf_is_restarting(ospf) || contents_equal(wanted, contents))
		return false;
	if (lsa == NULL) {
		issue_first(ospf, key, contents);
	} else if (lsa->originated && contents_equal(contents_of(lsa), contents)) {
		originate_discard_draft(ospf, lsa); /* the change was undone before it went out */
	} else {
		issue_or_defer(ospf, lsa, contents);
	}
	return true;
}

bool originate_route(struct ospf *ospf, struct lsa_key key, uint8_t options,
		     const struct lsa_route *route)
{
	const uint32_t size =
		ospf->version->write_route(ospf->body_buffer, key.kind, route, &options);

	return originate(ospf, key, (struct lsa_contents){ options, ospf->body_buffer, size });
}

static bool withdraw(struct ospf *ospf, struct lsa *lsa)
{
	if (lsa == NULL || (!lsa->originated && !lsa->deferred))
		return false;
	originate_discard_draft(ospf, lsa);
	if (!lsa_is_flushed(lsa))
		flood_flush(ospf, lsa);
	return true;
}

bool originate_withdraw(struct ospf *ospf, struct lsa_key key)
{
	return withdraw(ospf, lsdb_find(&ospf->lsdb, &key));
}

void originate_withdraw_all(struct ospf *ospf)
{
	uint32_t cursor = 0;

	for (struct lsa *lsa; (lsa = lsdb_next(&ospf->lsdb, &cursor)) != NULL;) {
		withdraw(ospf, lsa);
		/* One from before a restart. */
		if (lsa->header.adv_router == ospf->params.router_id && !lsa_is_flushed(lsa))
			flood_flush(ospf, lsa);
	}
}

/* The checksum cannot tell 0x00 from 0xff, so two masks under one number may pass for the same. */
void originate_outdo(struct ospf *ospf, const struct lsa *lsa)
{
	int32_t *first = &ospf->origination.first_sequence;

	if (lsa->header.adv_router == ospf->params.router_id && lsa->header.sequence < 0)
		*first = GREATER(*first, lsa->header.sequence + 1);
}

void originate_refresh(struct ospf *ospf, struct lsa *lsa)
{
	if (!lsa->deferred)
		issue_or_defer(ospf, lsa, contents_of(lsa));
}

void originate_remember(struct ospf *ospf, struct lsa *lsa)
{
	if (lsa->originated && !lsa->deferred)
		keep_draft(ospf, lsa, contents_of(lsa));
}

bool originate_answer(struct ospf *ospf, struct lsa *lsa)
{
	if (!lsa->deferred) {
		/* RFC 3623 2 (1): in a restart our old LSAs stand. Stale ones go at its end. */
		if (lsa_is_flushed(lsa) || ospf_is_restarting(ospf) ||
		    ospf->restart.stage == RESTART_SETTLING)
			return false;
		flood_flush(ospf, lsa);
		lsa->flooded = true; /* so MinLSArrival bounds how often it can be drawn from us */
		return true;
	}

	struct timer *timer = &draft_of(ospf, lsa)->timer;

	if (timer->deadline > ospf_now(ospf))
		return true;
	/*
	 * At once, so that the stale instance never leaves our queues. But the packet that brings
	 * our old router-LSA often ends Loading, and an answer without that adjacency would take
	 * us out of the network for MinLSInterval. So it waits until our links have been reviewed.
	 */
	if (lsa->header.kind == KIND_ROUTER && ospf->exchanging_count > 0)
		timer_start(&ospf->timers, timer, 1);
	else
		issue_draft(timer);
	return true;
}

void originate_init(struct ospf *ospf)
{
	ospf->origination.drafts = POOL_OF(struct draft);
	ospf->origination.first_sequence = INITIAL_SEQUENCE;
}

void originate_free(struct ospf *ospf)
{
	struct origination *origination = &ospf->origination;

	for (uint32_t i = 1; i < origination->drafts.end; i++)
		free((void *)((struct draft *)pool_at(&origination->drafts, i))->contents.body);
	pool_free(&origination->drafts);
	map_free(&origination->draft_of_slot);
	map_free(&origination->displaced_ids);
}
