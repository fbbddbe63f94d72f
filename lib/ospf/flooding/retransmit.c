#include "ospf/flooding/retransmit.h"

#include "ospf/state/output.h"

/* In LSAs. The smallest window still fills a few packets, so that it draws prompt answers. */
#define WINDOW_MIN 256
/* Of externals, 52 packets: they fit the socket buffer of a neighbour that is busy. */
#define WINDOW_MAX 2048

/* How long a full window waits for acknowledgements before it asks for one. */
#define PROBE_DELAY_MS 15

/* RFC 4222, recommendation 3: the interval doubles up to this many times. */
#define MOST_DOUBLINGS 3

/* A stopping router must outlast its neighbours' MinLSArrival within its two seconds. */
#define STOPPING_INTERVAL_MS 275

static uint64_t interval(const struct neighbor *neighbor)
{
	return neighbor_ospf(neighbor)->is_stopping
		       ? STOPPING_INTERVAL_MS
		       : neighbor_retransmit_ms(neighbor) << neighbor->retransmission.doublings;
}

static bool is_current(const struct neighbor *neighbor, const struct flight *flight)
{
	return bitmap_has(&neighbor->retransmission.in_flight, flight->slot) &&
	       lsdb_at(&neighbor_ospf(neighbor)->lsdb, flight->slot)->instance == flight->instance;
}

static void drop_finished_flights(struct neighbor *neighbor)
{
	struct retransmission *list = &neighbor->retransmission;

	while (!fifo_is_empty(&list->flights) && !is_current(neighbor, fifo_front(&list->flights)))
		list->flights.head++;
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

/* Once for all that were in flight together. A few lost LSAs are no sign of congestion. */
static void back_off(struct retransmission *list, uint32_t lost_position)
{
	if (list->owed_count <= WINDOW_MIN || (int32_t)(lost_position - list->backed_off_to) < 0)
		return;
	if (list->is_silent)
		list->doublings = LESSER(list->doublings + 1, MOST_DOUBLINGS);
	list->is_silent = true;
	list->window = GREATER(list->window / 2, WINDOW_MIN);
	list->backed_off_to = list->flights.tail;
}

static void on_timeout(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, retransmission.timeout);
	struct retransmission *list = &neighbor->retransmission;
	struct ospf *ospf = neighbor_ospf(neighbor);
	uint32_t expired = 0;

	for (drop_finished_flights(neighbor); !fifo_is_empty(&list->flights);
	     drop_finished_flights(neighbor)) {
		const struct flight *flight = fifo_front(&list->flights);
		uint32_t waited = (uint32_t)ospf_now(ospf) - flight->sent_at;

		if (waited < interval(neighbor)) {
			timer_start(&ospf->timers, timer, interval(neighbor) - waited);
			break;
		}
		bitmap_remove(&list->in_flight, flight->slot);
		list->in_flight_count--;
		retransmit_queue(neighbor, lsdb_at(&ospf->lsdb, flight->slot));
		expired++;
	}
	if (expired > 0) {
		ospf->counters.retransmissions += expired;
		if (ospf_departs(ospf, DEPART_WINDOW))
			back_off(list, list->flights.head - 1);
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
	for (uint32_t slot; (slot = lsa_queue_front(backlog)) != 0; lsa_queue_pop(backlog)) {
		const struct lsa *lsa = lsdb_at(&ospf->lsdb, slot);

		if (!retransmit_is_unsent(neighbor, slot))
			continue;
		if (!retransmit_has_room(neighbor, lsa))
			break;
		if (output_ends_slice(&output, lsa)) {
			timer_start(&ospf->timers, timer, 0);
			break;
		}
		output_add_lsa(&output, lsa);
		retransmit_await(neighbor, lsa);
	}
	output_flush(&output);
}

/*
 * Some routers acknowledge only every few seconds, but a duplicate at once (13 step 7b). So the
 * last LSA goes twice, and its acknowledgement tells that the neighbour has read all before it.
 */
static void send_probe(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, retransmission.probe.timer);
	struct retransmission *list = &neighbor->retransmission;
	struct output output =
		output_begin(neighbor->interface, PACKET_UPDATE, output_direct_address(neighbor));
	uint32_t end = list->flights.tail;

	if (retransmit_unread(list) < list->window)
		return;
	while (!is_current(neighbor, fifo_at(&list->flights, end - 1)))
		end--;
	list->probe.slot = fifo_at(&list->flights, end - 1)->slot;
	list->probe.position = end;
	output_add_lsa(&output, lsdb_at(&neighbor_ospf(neighbor)->lsdb, list->probe.slot));
	output_flush(&output);
}

void retransmit_init(struct neighbor *neighbor)
{
	neighbor->retransmission = (struct retransmission){
		.window = WINDOW_MAX,
		.probe.timer.expire = send_probe,
		.timeout.expire = on_timeout,
		.sender.expire = send_backlog,
	};
}

void retransmit_clear(struct neighbor *neighbor)
{
	struct retransmission *list = &neighbor->retransmission;
	struct ospf *ospf = neighbor_ospf(neighbor);

	for (uint32_t slot = 0; (slot = bitmap_next(&list->owed, slot)) != BITMAP_END; slot++)
		lsdb_at(&ospf->lsdb, slot)->owed_to--;
	bitmap_free(&list->owed);
	bitmap_free(&list->in_flight);
	lsa_queue_free(&list->backlog);
	fifo_free(&list->flights);
	timer_stop(&ospf->timers, &list->timeout);
	timer_stop(&ospf->timers, &list->sender);
	timer_stop(&ospf->timers, &list->probe.timer);
	retransmit_init(neighbor);
	wake_senders(neighbor);
}

void retransmit_owe(struct neighbor *neighbor, struct lsa *lsa)
{
	if (bitmap_add(&neighbor->retransmission.owed, lsa->slot)) {
		neighbor->retransmission.owed_count++;
		lsa->owed_to++;
	}
}

void retransmit_queue(struct neighbor *neighbor, const struct lsa *lsa)
{
	lsa_queue_push(&neighbor->retransmission.backlog, lsa);
	timer_hasten(&neighbor_ospf(neighbor)->timers, &neighbor->retransmission.sender, 0);
}

void retransmit_await(struct neighbor *neighbor, const struct lsa *lsa)
{
	struct retransmission *list = &neighbor->retransmission;
	struct ospf *ospf = neighbor_ospf(neighbor);

	list->in_flight_count += bitmap_add(&list->in_flight, lsa->slot);
	fifo_push(&list->flights,
		  (struct flight){ lsa->slot, (uint32_t)ospf_now(ospf), lsa->instance });
	timer_hasten(&ospf->timers, &list->timeout, interval(neighbor));
	if (retransmit_unread(list) >= list->window && ospf_departs(ospf, DEPART_WINDOW))
		timer_start(&ospf->timers, &list->probe.timer, PROBE_DELAY_MS);
}

static bool take_off(struct neighbor *neighbor, struct lsa *lsa)
{
	struct retransmission *list = &neighbor->retransmission;

	if (!bitmap_remove(&list->owed, lsa->slot))
		return false;
	list->owed_count--;
	lsa->owed_to--;
	list->in_flight_count -= bitmap_remove(&list->in_flight, lsa->slot);
	drop_finished_flights(neighbor);
	wake_senders(neighbor);
	return true;
}

bool retransmit_acknowledge(struct neighbor *neighbor, struct lsa *lsa)
{
	struct retransmission *list = &neighbor->retransmission;

	if (!take_off(neighbor, lsa))
		return false;
	if (lsa->slot == list->probe.slot) {
		list->read_to = list->probe.position;
		list->probe.slot = 0;
	}
	list->window += list->window < WINDOW_MAX;
	list->is_silent = false;
	list->doublings = 0;
	return true;
}

void retransmit_forget(struct ospf *ospf, struct lsa *lsa)
{
	vec_each(interface, &ospf->interfaces) {
		if (lsa->owed_to == 0)
			return;
		vec_each(neighbor, &(*interface)->neighbors)
			take_off(*neighbor, lsa);
	}
}

void retransmit_hurry(struct neighbor *neighbor)
{
	timer_hasten(&neighbor_ospf(neighbor)->timers, &neighbor->retransmission.timeout, 0);
}
