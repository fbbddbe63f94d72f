/* Frames that came together from one port, and what has been read from them. */
#pragma once

#include "dataplane/dataplane.h"

/* The words of an IP header without options, and the one after it. */
enum ip_word {
	WORD_LENGTH,
	WORD_FRAGMENT,
	WORD_TTL,
	WORD_SOURCE,
	WORD_DESTINATION,
	WORD_PORTS,
	WORD_COUNT,
};

struct burst {
	struct rte_mbuf *frames[BURST];
	uint16_t ingress[BURST];

	/* Set by a vector path for every frame, though only those of fast-path frames mean much. */
	uint8_t *ethers[BURST];
	uint32_t sizes[BURST];
	uint32_t words[WORD_COUNT][BURST]; /* in the network's byte order */
	uint32_t slots[BURST];		   /* in the first level of the table */
	uint32_t flows[BURST];
	uint64_t fast;	  /* a bit for each frame */
	uint32_t longest; /* no fast-path packet is longer */
	uint32_t bytes;	  /* the sum of `sizes` */

	uint32_t count;
	const struct port *port;
	bool is_untagged; /* the port has VLANs, so each frame has lost a tag and has its own
			     ingress */
} __rte_cache_aligned;

/* A bit for each frame. The burst must not be empty. */
static inline uint64_t burst_everyone(const struct burst *burst)
{
	if (burst->count == 0)
		__builtin_unreachable();
	return UINT64_MAX >> (BURST - burst->count);
}

#define each_frame(index, set) \
	for (uint64_t index##_left = (set), index; \
	     index##_left != 0 && (index = (uint64_t)__builtin_ctzll(index##_left), true); \
	     index##_left &= index##_left - 1)
