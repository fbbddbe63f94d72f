/*
 * What each neighbour still has to acknowledge (RFC 2328 13.6), and the pace at which it is sent.
 * Acknowledgements open a window and time-outs halve it (RFC 4222 2).
 */
#pragma once

#include "ospf/state/departures.h"

/* Read or not: what a neighbour that is late with its acknowledgements may be sent again. */
#define MOST_IN_FLIGHT 131072
#define SUMMARY_HEADROOM 128

void retransmit_init(struct neighbor *neighbor);
void retransmit_clear(struct neighbor *neighbor);

/* Puts the LSA on the list. One of the next two must follow. */
void retransmit_owe(struct neighbor *neighbor, struct lsa *lsa);
/* It will be sent to this neighbour alone, as its window allows. */
void retransmit_queue(struct neighbor *neighbor, const struct lsa *lsa);
/* It is on its way by other means, and is repeated if no acknowledgement comes. */
void retransmit_await(struct neighbor *neighbor, const struct lsa *lsa);

/* Takes an acknowledged LSA off the list, and returns whether it was there. */
bool retransmit_acknowledge(struct neighbor *neighbor, struct lsa *lsa);

/* Takes an instance that is being replaced off every list. */
void retransmit_forget(struct ospf *ospf, struct lsa *lsa);

/* Times the list anew, after the router has begun to stop. */
void retransmit_hurry(struct neighbor *neighbor);

static inline bool retransmit_is_owed(const struct neighbor *neighbor, uint32_t slot)
{
	return bitmap_has(&neighbor->retransmission.owed, slot);
}

static inline bool retransmit_is_unsent(const struct neighbor *neighbor, uint32_t slot)
{
	return retransmit_is_owed(neighbor, slot) &&
	       !bitmap_has(&neighbor->retransmission.in_flight, slot);
}

/* How many LSAs may still be waiting in the neighbour's input queue. */
static inline uint32_t retransmit_unread(const struct retransmission *list)
{
	return LESSER(list->in_flight_count, list->flights.tail - list->read_to);
}

/* Externals, which a full neighbour never acknowledges, cannot hold back the routes inside the AS.
 */
static inline bool retransmit_has_room(const struct neighbor *neighbor, const struct lsa *lsa)
{
	const struct retransmission *list = &neighbor->retransmission;

	if (!ospf_departs(neighbor_ospf(neighbor), DEPART_WINDOW))
		return true;
	if (lsa_is_topology(lsa))
		return retransmit_unread(list) < 2 * list->window;
	if (lsa_rank_of(lsa) == RANK_SUMMARY)
		return retransmit_unread(list) < list->window + SUMMARY_HEADROOM &&
		       list->in_flight_count < 2 * MOST_IN_FLIGHT;
	return retransmit_unread(list) < list->window && list->in_flight_count < MOST_IN_FLIGHT;
}
