/* What each neighbour still has to acknowledge (RFC 2328 13.6). */
#pragma once

#include "ospf/state/instance.h"

void retransmit_init(struct neighbor *neighbor);
void retransmit_clear(struct neighbor *neighbor);

/* Puts the LSA on the list. One of the next two must follow. */
void retransmit_add(struct neighbor *neighbor, struct lsa *lsa);
/* It will be sent to this neighbour alone, as its window allows. */
void retransmit_queue(struct neighbor *neighbor, const struct lsa *lsa);
/* It has been sent, by us or by the DR, and is repeated if no acknowledgement comes. */
void retransmit_note_sent(struct neighbor *neighbor, const struct lsa *lsa);

/* Takes an acknowledged LSA off the list, and returns whether it was there. */
bool retransmit_acknowledge(struct neighbor *neighbor, struct lsa *lsa);

/* Takes an instance that is being replaced off every list. */
void retransmit_forget(struct ospf *ospf, struct lsa *lsa);

/* Times the list anew, after the router has begun to stop. */
void retransmit_hurry(struct neighbor *neighbor);

static inline bool retransmit_is_listed(const struct neighbor *neighbor, slot_t slot)
{
	return bitmap_has(&neighbor->retransmission.listed, slot);
}

static inline bool retransmit_is_unsent(const struct neighbor *neighbor, slot_t slot)
{
	return retransmit_is_listed(neighbor, slot) &&
	       !bitmap_has(&neighbor->retransmission.sent, slot);
}

/* Whether this transmission still awaits its acknowledgement. */
static inline bool retransmit_is_pending(const struct neighbor *neighbor,
					 const struct transmission *transmission)
{
	return bitmap_has(&neighbor->retransmission.sent, transmission->slot) &&
	       lsdb_at(&neighbor_ospf(neighbor)->lsdb, transmission->slot)->instance ==
		       transmission->instance;
}
