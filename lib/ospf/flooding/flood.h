/* Puts new instances into the database, and passes them on. */
#pragma once

#include "ospf/state/instance.h"

void flood_init(struct interface *interface);
void flood_clear(struct interface *interface);

/* Replaces the record's instance. The caller goes on to flood it and to schedule its ageing. */
void flood_install(struct ospf *ospf, struct lsa *lsa, const struct lsa_header *header,
		   const uint8_t *body);

/*
 * `sender` is NULL for what we originate or flush. Returns whether the sender will hear the LSA
 * again at once, which spares an acknowledgement.
 */
bool flood(struct ospf *ospf, struct lsa *lsa, const struct neighbor *sender);

/* Sets the age to MaxAge and floods that (14, 14.1). */
void flood_flush(struct ospf *ospf, struct lsa *lsa);
