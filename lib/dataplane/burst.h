/* Frames that came together from one port, and what has been read from them. */
#pragma once

#include "dataplane/dataplane.h"

struct burst {
	struct rte_mbuf *frames[BURST];
	uint16_t ingress[BURST];
	uint32_t count;
	const struct port *port;
	bool is_untagged; /* the port has VLANs, so each frame has lost a tag and has its own
			     ingress */

	/* Set by a vector path. The arrays count only for frames whose bit is set. */
	uint64_t ordinary;
	uint8_t *ethers[BURST];
	uint32_t destinations[BURST], lengths[BURST];
	uint32_t fragment_words[BURST];
	uint32_t ttl_words[BURST]; /* TTL, protocol and checksum, as they are to leave */
	uint32_t flows[BURST];
} __rte_cache_aligned;
