/* The same work on 4, 8 or 16 frames at a time. The width is chosen as the router starts. */
#pragma once

#include "dataplane/burst.h"

struct vector_path {
	/*
	 * Finds the fast-path frames: sound unicast IPv4 without options or spare bytes, sent to
	 * us, with TTL to spare. It accepts nothing that classify_frame() would not.
	 */
	void (*check)(struct burst *burst, const struct dataplane *dataplane);
	/* After that: flow_hash() of each that is not ICMP. Returns whether any may be. */
	bool (*hash)(struct burst *burst, uint32_t seed);
};

extern const struct vector_path vector_path_sse4, vector_path_avx2, vector_path_avx512;

/* VECTORS_AUTO becomes the widest that this CPU has. */
enum vector_kind vectors_resolve(enum vector_kind kind);
/* NULL for VECTORS_NONE. */
const struct vector_path *vectors_path(enum vector_kind kind);
