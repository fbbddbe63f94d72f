#include "ospf/flooding/pacing.h"

#include "ospf/flooding/retransmit.h"
#include "ospf/state/output.h"

/* In LSAs. The smallest window still fills a few packets, so that it draws prompt answers. */
#define WINDOW_MIN 256
/* Of externals, 52 packets: they fit the socket buffer of a neighbour that is busy. */
#define WINDOW_MAX 2048
/* How long a full window waits for acknowledgements before it asks for one. */
#define PROBE_DELAY_MS 15
/* RFC 4222, recommendation 3: the retransmission interval doubles up to this many times. */
#define MOST_DOUBLINGS 3

/*
 * Some routers acknowledge only every few seconds, but a duplicate at once (13 step 7b). So the
 * last LSA goes twice, and its acknowledgement tells that the neighbour has read all before it.
 */
static void send_probe(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, pacing.probe.timer);
	const struct retransmission *list = &neighbor->retransmission;
	struct pacing *pacing = &neighbor->pacing;
	struct output output =
		output_begin(neighbor->interface, PACKET_UPDATE, output_direct_address(neighbor));
	uint32_t end = list->transmissions.tail;

	if (pacing_unread(neighbor) < pacing->window)
		return;
	while (!retransmit_is_pending(neighbor, fifo_at(&list->transmissions, end - 1)))
		end--;
	pacing->probe.slot = fifo_at(&list->transmissions, end - 1)->slot;
	pacing->probe.position = end;
	output_add_lsa(&output, lsdb_at(&neighbor_ospf(neighbor)->lsdb, pacing->probe.slot));
	output_flush(&output);
}

void pacing_reset(struct neighbor *neighbor)
{
	timer_stop(&neighbor_ospf(neighbor)->timers, &neighbor->pacing.probe.timer);
	neighbor->pacing =
		(struct pacing){ .window = WINDOW_MAX, .probe.timer.expire = send_probe };
}

void pacing_note_sent(struct neighbor *neighbor)
{
	struct ospf *ospf = neighbor_ospf(neighbor);

	if (pacing_unread(neighbor) >= neighbor->pacing.window && ospf_departs(ospf, DEPART_WINDOW))
		timer_start(&ospf->timers, &neighbor->pacing.probe.timer, PROBE_DELAY_MS);
}

void pacing_note_acknowledgement(struct neighbor *neighbor, const struct lsa *lsa)
{
	struct pacing *pacing = &neighbor->pacing;

	if (lsa->slot == pacing->probe.slot) {
		pacing->read_to = pacing->probe.position;
		pacing->probe.slot = 0;
	}
	pacing->window += pacing->window < WINDOW_MAX;
	pacing->is_silent = false;
	pacing->doublings = 0;
}

/* It backs off once for all that were sent together. A few lost LSAs are no sign of congestion. */
void pacing_note_loss(struct neighbor *neighbor, uint32_t position)
{
	const struct retransmission *list = &neighbor->retransmission;
	struct pacing *pacing = &neighbor->pacing;

	if (list->count <= WINDOW_MIN || (int32_t)(position - pacing->backed_off_to) < 0 ||
	    !ospf_departs(neighbor_ospf(neighbor), DEPART_WINDOW))
		return;
	if (pacing->is_silent)
		pacing->doublings = LESSER(pacing->doublings + 1, MOST_DOUBLINGS);
	pacing->is_silent = true;
	pacing->window = GREATER(pacing->window / 2, WINDOW_MIN);
	pacing->backed_off_to = list->transmissions.tail;
}
