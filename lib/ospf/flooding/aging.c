/*
 * Ageing (RFC 2328 14). An LSA grows one second older each second, and is not used once it reaches
 * MaxAge, an hour. Its originator refreshes it within half an hour, so only the LSAs of a router
 * that has gone get so old. To withdraw an LSA early, its originator sets the age to MaxAge and
 * floods it: that is a flush. A flushed LSA leaves the database when every neighbour has
 * acknowledged it and none is in an exchange.
 */
#include "ospf/flooding/aging.h"

#include "base/random.h"
#include "ospf/flooding/flood.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/lsdb/fletcher.h"
#include "ospf/state/departures.h"
#include "ospf/state/events.h"

#define LSAS_PER_SLICE 2048

/* A flushed LSA stays this long, so that a live copy still in transit cannot bring it back. */
#define LINGER_SECONDS 2

#define AGING_LINK offsetof(struct lsa, aging)

/* Our own LSAs are refreshed at a random age in this span, which spreads a large set out. */
#define REFRESH_FROM (LS_REFRESH_TIME - CHECK_AGE)
#define REFRESH_SPREAD 200

_Static_assert(AGING_BUCKETS > CHECK_AGE + REFRESH_SPREAD + 1, "the wheel spans the longest wait");

static void unschedule(struct ospf *ospf, struct lsa *lsa)
{
	if (lsa->aging_bucket != 0)
		list_remove(&ospf->lsdb.records, AGING_LINK,
			    &ospf->aging.buckets[lsa->aging_bucket - 1], lsa->slot);
	lsa->aging_bucket = 0;
}

static uint32_t seconds_to_wait(struct ospf *ospf, const struct lsa *lsa)
{
	uint32_t age = lsa_header_at(lsa, ospf_now(ospf)).age;

	if (lsa_is_flushed(lsa))
		return ospf_departs(ospf, DEPART_LINGERING_FLUSH) ? LINGER_SECONDS : 0;
	if (lsa->originated && age < REFRESH_FROM && age + CHECK_AGE >= REFRESH_FROM)
		return REFRESH_FROM - age + random_below(&ospf->random, REFRESH_SPREAD);
	return age == MAX_AGE ? 0 : CHECK_AGE - age % CHECK_AGE;
}

void aging_schedule(struct ospf *ospf, struct lsa *lsa)
{
	/* Rounded up, so that the age has been reached when the event comes. */
	uint32_t bucket = (ospf_now(ospf) / 1000 + 1 + seconds_to_wait(ospf, lsa)) % AGING_BUCKETS;

	unschedule(ospf, lsa);
	list_insert(&ospf->lsdb.records, AGING_LINK, &ospf->aging.buckets[bucket], lsa->slot);
	lsa->aging_bucket = (uint16_t)(bucket + 1);
}

/* 14: a stored LSA's checksum is verified every CheckAge, to catch faulty memory. */
static void verify_checksum(struct ospf *ospf, const struct lsa *lsa)
{
	ospf_write_lsa(ospf, ospf->lsa_buffer, lsa, 0);
	if (fletcher_is_valid(ospf->lsa_buffer, lsa->header.length))
		return;
	ospf_log(ospf, LEVEL_ERROR, "the stored type %u LSA %s of %s is corrupt", lsa->header.type,
		 ADDRESS_TEXT(lsa->header.id), ADDRESS_TEXT(lsa->header.adv_router));
	ospf->callbacks.on_corruption(ospf->callbacks.context);
}

/*
 * A neighbour that sent a live copy may have ignored our answer (13 steps 8 and 5a), and will send
 * it again. Were the flush gone by then, the two would chase each other round a ring for ever.
 */
static bool expects_live_copy(const struct ospf *ospf, const struct lsa *lsa)
{
	if (!lsa->returned || !ospf_departs(ospf, DEPART_LINGERING_FLUSH))
		return false;
	vec_each(interface, &ospf->interfaces)
		if ((uint32_t)ospf_now(ospf) - lsa->returned_at <
		    2 * SECONDS((*interface)->params.timing.retransmit_interval))
			return true;
	return false;
}

/* 14: it goes once it is on no retransmission list, and no neighbour is in Exchange or Loading. */
static void serve_flushed(struct ospf *ospf, struct lsa *lsa)
{
	if (lsa->listed_on > 0 || ospf->exchanging_count > 0 || lsa->deferred || lsa->is_unread ||
	    expects_live_copy(ospf, lsa))
		aging_schedule(ospf, lsa);
	else
		aging_discard(ospf, lsa);
}

void aging_discard(struct ospf *ospf, struct lsa *lsa)
{
	on_lsa_discarded(ospf, lsa);
	retransmit_forget(ospf, lsa);
	unschedule(ospf, lsa);
	lsdb_remove(&ospf->lsdb, lsa);
}

static void serve(struct ospf *ospf, struct lsa *lsa)
{
	uint32_t age = lsa_header_at(lsa, ospf_now(ospf)).age;

	if (lsa_is_flushed(lsa)) {
		serve_flushed(ospf, lsa);
	} else if (lsa->originated && age >= REFRESH_FROM) {
		aging_schedule(ospf, lsa);
		on_refresh_due(ospf, lsa);
	} else if (age == MAX_AGE) {
		flood_flush(ospf, lsa);
	} else {
		verify_checksum(ospf, lsa);
		aging_schedule(ospf, lsa);
	}
}

static void turn_wheel(struct timer *timer)
{
	struct ospf *ospf = OWNER_OF(timer, struct ospf, aging.timer);
	struct aging *aging = &ospf->aging;
	uint64_t now = ospf_now(ospf);
	uint32_t budget = LSAS_PER_SLICE;

	/* After a long stall one turn of the wheel visits everything. */
	if (aging->second + AGING_BUCKETS < now / 1000)
		aging->second = now / 1000 - AGING_BUCKETS;
	for (; aging->second <= now / 1000; aging->second++) {
		const uint32_t *bucket = &aging->buckets[aging->second % AGING_BUCKETS];

		while (*bucket != 0) {
			if (budget-- == 0) {
				timer_start(&ospf->timers, timer, 0);
				return;
			}
			serve(ospf, lsdb_at(&ospf->lsdb, *bucket));
		}
	}
	timer_start(&ospf->timers, timer, 1000 - now % 1000);
}

void aging_init(struct ospf *ospf)
{
	ospf->aging.second = ospf_now(ospf) / 1000;
	ospf->aging.timer.expire = turn_wheel;
	timer_start(&ospf->timers, &ospf->aging.timer, 0);
}
