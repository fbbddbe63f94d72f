/*
 * Retransmission (RFC 2328 13.6). An LSA that is flooded to a neighbour stays on that neighbour's
 * retransmission list until it is acknowledged or replaced, and is sent again every RxmtInterval,
 * directly to the neighbour.
 *
 * The list is a bitmap over database slots, so it holds no copies. How many LSAs may be
 * unacknowledged at once is no part of 13.6; see pacing.h.
 */
#include "ospf/flooding/retransmit.h"

#include "ospf/flooding/pacing.h"
#include "ospf/state/output.h"

/* A stopping router must outlast its neighbours' MinLSArrival within its two seconds. */
#define STOPPING_INTERVAL_MS 275

static uint64_t interval(const struct neighbor *neighbor)
{
	return neighbor_ospf(neighbor)->is_stopping
		       ? STOPPING_INTERVAL_MS
		       : neighbor_retransmit_ms(neighbor) << neighbor->pacing.doublings;
}

static void drop_finished(struct neighbor *neighbor)
{
	struct retransmission *list = &neighbor->retransmission;

	while (!fifo_is_empty(&list->transmissions) &&
	       !retransmit_is_pending(neighbor, fifo_front(&list->transmissions)))
		list->transmissions.head++;
}

static void wake_senders(struct neighbor *neighbor)
{
	struct interface *interface = neighbor->interface;
	struct timers *timers = &interface->ospf->timers;

	if (lsa_queue_front(&neighbor->retransmission.backlog) != 0)
		timer_hasten(timers, &neighbor->retransmission.sender, 0);
	if (interface->multicast_is_stalled)
		timer_hasten(timers, &interface->multicast_timer, 0);
}

static void on_timeout(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, retransmission.timeout);
	struct retransmission *list = &neighbor->retransmission;
	struct ospf *ospf = neighbor_ospf(neighbor);
	uint32_t expired = 0;

	for (drop_finished(neighbor); !fifo_is_empty(&list->transmissions);
	     drop_finished(neighbor)) {
		const struct transmission *transmission = fifo_front(&list->transmissions);
		uint32_t waited = (uint32_t)ospf_now(ospf) - transmission->sent_at;

		if (waited < interval(neighbor)) {
			timer_start(&ospf->timers, timer, interval(neighbor) - waited);
			break;
		}
		bitmap_remove(&list->sent, transmission->slot);
		list->sent_count--;
		retransmit_queue(neighbor, lsdb_at(&ospf->lsdb, transmission->slot));
		expired++;
	}
	if (expired > 0) {
		ospf->counters.retransmissions += expired;
		pacing_note_loss(neighbor, list->transmissions.head - 1);
		wake_senders(neighbor);
	}
}

static void send_backlog(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, retransmission.sender);
	struct lsa_queue *backlog = &neighbor->retransmission.backlog;
	struct ospf *ospf = neighbor_ospf(neighbor);
	struct output output =
		output_begin(neighbor->interface, PACKET_UPDATE, output_direct_address(neighbor));

	if (output_is_congested(neighbor->interface)) {
		timer_start(&ospf->timers, timer, 1);
		return;
	}
	for (slot_t slot; (slot = lsa_queue_front(backlog)) != 0; lsa_queue_pop(backlog)) {
		const struct lsa *lsa = lsdb_at(&ospf->lsdb, slot);

		if (!retransmit_is_unsent(neighbor, slot))
			continue;
		if (!pacing_has_room(neighbor, lsa))
			break;
		if (output_ends_slice(&output, lsa)) {
			timer_start(&ospf->timers, timer, 0);
			break;
		}
		output_add_lsa(&output, lsa);
		retransmit_note_sent(neighbor, lsa);
	}
	output_flush(&output);
}

void retransmit_init(struct neighbor *neighbor)
{
	neighbor->retransmission = (struct retransmission){
		.timeout.expire = on_timeout,
		.sender.expire = send_backlog,
	};
	pacing_reset(neighbor);
}

void retransmit_clear(struct neighbor *neighbor)
{
	struct retransmission *list = &neighbor->retransmission;
	struct ospf *ospf = neighbor_ospf(neighbor);

	for (slot_t slot = 0; (slot = bitmap_next(&list->listed, slot)) != BITMAP_END; slot++)
		lsdb_at(&ospf->lsdb, slot)->listed_on--;
	bitmap_free(&list->listed);
	bitmap_free(&list->sent);
	lsa_queue_free(&list->backlog);
	fifo_free(&list->transmissions);
	timer_stop(&ospf->timers, &list->timeout);
	timer_stop(&ospf->timers, &list->sender);
	retransmit_init(neighbor);
	wake_senders(neighbor);
}

void retransmit_add(struct neighbor *neighbor, struct lsa *lsa)
{
	if (bitmap_add(&neighbor->retransmission.listed, lsa->slot)) {
		neighbor->retransmission.count++;
		lsa->listed_on++;
	}
}

void retransmit_queue(struct neighbor *neighbor, const struct lsa *lsa)
{
	lsa_queue_push(&neighbor->retransmission.backlog, lsa);
	timer_hasten(&neighbor_ospf(neighbor)->timers, &neighbor->retransmission.sender, 0);
}

void retransmit_note_sent(struct neighbor *neighbor, const struct lsa *lsa)
{
	struct retransmission *list = &neighbor->retransmission;
	struct ospf *ospf = neighbor_ospf(neighbor);

	list->sent_count += bitmap_add(&list->sent, lsa->slot);
	fifo_push(&list->transmissions,
		  (struct transmission){ lsa->slot, (uint32_t)ospf_now(ospf), lsa->instance });
	timer_hasten(&ospf->timers, &list->timeout, interval(neighbor));
	pacing_note_sent(neighbor);
}

static bool take_off(struct neighbor *neighbor, struct lsa *lsa)
{
	struct retransmission *list = &neighbor->retransmission;

	if (!bitmap_remove(&list->listed, lsa->slot))
		return false;
	list->count--;
	lsa->listed_on--;
	list->sent_count -= bitmap_remove(&list->sent, lsa->slot);
	drop_finished(neighbor);
	wake_senders(neighbor);
	return true;
}

bool retransmit_acknowledge(struct neighbor *neighbor, struct lsa *lsa)
{
	if (!take_off(neighbor, lsa))
		return false;
	pacing_note_acknowledgement(neighbor, lsa);
	return true;
}

void retransmit_forget(struct ospf *ospf, struct lsa *lsa)
{
	vec_each(interface, &ospf->interfaces) {
		if (lsa->listed_on == 0)
			return;
		vec_each(neighbor, &(*interface)->neighbors)
			take_off(*neighbor, lsa);
	}
}

void retransmit_hurry(struct neighbor *neighbor)
{
	timer_hasten(&neighbor_ospf(neighbor)->timers, &neighbor->retransmission.timeout, 0);
}
