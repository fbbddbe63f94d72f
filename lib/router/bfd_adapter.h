/* Keeps a BFD session with each neighbour that has reached 2-Way where one is configured. */
#pragma once

#include "router/router.h"

void bfd_adapter_start(struct router *router);

/* `context` is the router. The caller has checked the TTL. */
void bfd_adapter_receive(void *context, struct next_hop from, const uint8_t *payload,
			 uint32_t size);

/* Neighbours or settings have changed. */
void bfd_adapter_review(struct router *router);

/* NULL if the interface has no BFD. The session lasts until the next review that has no use for it.
 */
struct bfd_session *bfd_adapter_want(struct router *router, struct next_hop peer);

/* Before spated goes, so that no peer takes that for a failure. */
void bfd_adapter_leave(struct router *router, bool comes_back);
