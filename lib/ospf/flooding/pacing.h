/*
 * How fast LSAs are sent to a neighbour. RFC 2328 sets no bound, and a large flood then overruns
 * the neighbour's buffers. RFC 4222 recommends pacing, and backing off when LSAs go unacknowledged.
 *
 * So only a window of LSAs may be unread. Each acknowledgement widens it, and a loss halves it.
 */
#pragma once

#include "ospf/state/departures.h"

/* Read or not: what a neighbour that is late with its acknowledgements may be sent again. */
#define MOST_UNACKNOWLEDGED 131072
#define SUMMARY_HEADROOM 128

void pacing_reset(struct neighbor *neighbor);
void pacing_note_sent(struct neighbor *neighbor);
void pacing_note_acknowledgement(struct neighbor *neighbor, const struct lsa *lsa);
/* The transmission at this position has timed out. */
void pacing_note_loss(struct neighbor *neighbor, uint32_t position);

/* How many LSAs may still be waiting in the neighbour's input queue. */
static inline uint32_t pacing_unread(const struct neighbor *neighbor)
{
	const struct retransmission *list = &neighbor->retransmission;

	return LESSER(list->sent_count, list->transmissions.tail - neighbor->pacing.read_to);
}

/* Externals, which an overloaded neighbour never acknowledges, must not hold back the rest. */
static inline bool pacing_has_room(const struct neighbor *neighbor, const struct lsa *lsa)
{
	const uint32_t unread = pacing_unread(neighbor), window = neighbor->pacing.window;
	const uint32_t unacknowledged = neighbor->retransmission.sent_count;

	if (!ospf_departs(neighbor_ospf(neighbor), DEPART_WINDOW))
		return true;
	if (lsa_is_topology(lsa))
		return unread < 2 * window;
	if (kind_is_summary(lsa->header.kind))
		return unread < window + SUMMARY_HEADROOM &&
		       unacknowledged < 2 * MOST_UNACKNOWLEDGED;
	return unread < window && unacknowledged < MOST_UNACKNOWLEDGED;
}
