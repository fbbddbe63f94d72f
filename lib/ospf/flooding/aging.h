/*
 * An age is a timestamp, so nothing counts. Each LSA waits in a wheel for its next event: a
 * refresh, a test of its checksum, MaxAge, or its removal.
 */
#pragma once

#include "ospf/state/instance.h"

void aging_init(struct ospf *ospf);

/* To be called whenever an instance has been installed or flushed. */
void aging_schedule(struct ospf *ospf, struct lsa *lsa);

/* Takes an LSA out of the database without a word. The routing table must be done with it. */
void aging_discard(struct ospf *ospf, struct lsa *lsa);
