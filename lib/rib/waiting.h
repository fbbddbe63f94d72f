/* The chosen routes that have found no room, and when they are tried again. For lib/rib. */
#pragma once

#include "rib/rib.h"

void waiting_init(struct rib *rib);
void waiting_free(struct rib *rib);

void waiting_add(struct rib *rib, uint32_t index);
void waiting_remove(struct rib *rib, uint32_t index);
void waiting_complain(struct rib *rib, struct prefix prefix, const char *advice);

/* There may be room now. */
void waiting_admit_soon(struct rib *rib);
/* For what the forwarder has refused, and may take later without a route going. */
void waiting_retry_later(struct rib *rib);
