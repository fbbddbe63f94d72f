/* The look-up for a whole burst: the neigh to which each of its fast-path frames goes. */
#pragma once

#include "dataplane/burst.h"

struct lookup {
	uint32_t actions[BURST];
	uint64_t macs[BURST]; /* with other bits above them */
	uint16_t keys[BURST]; /* see rewrite_key() */
} __rte_cache_aligned;

/*
 * Returns the action that all frames have, or ACTION_AGAIN. Unless that is a neigh or a
 * ECMP set, it sets `actions`.
 */
uint32_t lookup_actions(const struct dataplane *dataplane, const struct burst *burst,
			struct lookup *lookup);
/* After that, with any result but a neigh: sets `macs` and `keys`. */
void lookup_rewrites(const struct dataplane *dataplane, struct burst *burst, uint32_t common_action,
		     struct lookup *lookup);

/* A bit for each frame with this key. Those past the burst's end mean nothing. */
static inline uint64_t lookup_with_key(const struct lookup *lookup, uint16_t key)
{
	const __m128i *keys = (const __m128i *)lookup->keys, wanted = _mm_set1_epi16((int16_t)key);
	uint64_t frames = 0;

	for (uint32_t first = 0; first < BURST; first += 16, keys += 2)
		frames |=
			(uint64_t)_mm_movemask_epi8(_mm_packs_epi16(
				_mm_cmpeq_epi16(keys[0], wanted), _mm_cmpeq_epi16(keys[1], wanted)))
			<< first;
	return frames;
}
