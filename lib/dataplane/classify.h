/* Which frames are faulty, which are for the control lcore, and which need a route. */
#pragma once

#include "dataplane/dataplane.h"

struct verdict {
	enum {
		FATE_DROPPED,
		FATE_PUNTED,
		FATE_ROUTED, /* the table decides */
		FATE_SENT,
		FATE_CROSSED, /* to Linux, for a kernel interface */
	} fate;
	union {
		enum drop drop;
		enum punt punt;
		uint32_t neigh;
	};
	uint64_t mac;
};

#define DROPPED(reason) ((struct verdict){ .fate = FATE_DROPPED, .drop = (reason) })
#define PUNTED(class) ((struct verdict){ .fate = FATE_PUNTED, .punt = (class) })

/* Makes every check of RFC 1812 5.2.2, 5.3.4 and 5.3.7 in turn, to name the reason. */
struct verdict classify_frame(const struct dataplane *dataplane, const struct port *port,
			      uint32_t ingress, struct rte_mbuf *frame);

/* For a valid packet to one of our addresses. */
enum punt classify_local(const uint8_t *ip);
