/*
 * The first look at a burst. What every fast-path frame has alike is tested in two strokes for
 * each: one over its first sixteen bytes, and one over its mbuf. See vector_lanes.h for the macros.
 */
#pragma once

#include <immintrin.h>

#include "dataplane/burst.h"
#include "dataplane/offloads.h"

#define WIDE static inline __attribute__((target(TARGET), always_inline))

#define MBUF_FIELD_AT(field) offsetof(struct rte_mbuf, field)
_Static_assert(MBUF_FIELD_AT(nb_segs) == MBUF_FIELD_AT(data_off) + 4 &&
		       MBUF_FIELD_AT(ol_flags) == MBUF_FIELD_AT(data_off) + 8 &&
		       MBUF_FIELD_AT(packet_type) == MBUF_FIELD_AT(ol_flags) + 8,
	       "the mbuf's fields must lie as its rows expect");

WIDE __m128i load_row(const void *at)
{
	return _mm_loadu_si128(at);
}

/* Our address, any source, IPv4, and no options. */
WIDE __m128i fast_start(const struct dataplane_interface *ingress)
{
	const __m128i rest = _mm_setr_epi8(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, ETHER_TYPE_IP >> 8,
					   ETHER_TYPE_IP & 0xff, IP_PLAIN_START, 0);

	return _mm_cvtsi64_si128((int64_t)ingress->mac) | rest;
}

/* The bits in which frames differ from fast-path ones, among others that do not matter. */
struct differences {
	__m128i start, mbuf;
};

WIDE struct differences compare(const struct rte_mbuf *frame, const uint8_t *ether, __m128i start)
{
	return (struct differences){ load_row(ether) ^ start,
				     _mm_load_si128((const void *)&frame->data_off) };
}

/* The mbuf must have one segment, and no tag that the driver has taken off. */
WIDE bool matter(struct differences differences)
{
	const __m128i start =
		_mm_setr_epi8(-1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, -1, -1, -1, 0);
	const __m128i mbuf = _mm_set_epi64x(RTE_MBUF_F_RX_VLAN_STRIPPED, 0xfffeLL << 32);

	return !_mm_testz_si128(differences.start, start) ||
	       !_mm_testz_si128(differences.mbuf, mbuf);
}

/* Sets `ethers` and `sizes` of LANES frames, and adds their differences to those of `all`. */
WIDE void screen_frames(struct burst *burst, size_t first, __m128i start, struct differences *all)
{
#pragma GCC unroll 16
	for (size_t i = first; i < first + LANES; i++) {
		const struct rte_mbuf *frame = burst->frames[i];
		uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);
		const struct differences own = compare(frame, ether, start);

		all->start |= own.start;
		all->mbuf |= own.mbuf;
		burst->sizes[i] = frame->data_len;
		burst->ethers[i] = ether;
	}
}

/* After that, where there is a difference: a bit for each frame that has one. */
WIDE uint64_t find_slow_frames(const struct burst *burst,
			       const struct dataplane_interface *interfaces)
{
	uint64_t slow = 0;

	for (size_t i = 0; i < burst->count; i++) {
		const __m128i start = fast_start(&interfaces[burst->ingress[i]]);

		slow |= (uint64_t)matter(compare(burst->frames[i], burst->ethers[i], start)) << i;
	}
	return slow;
}

/* offload_vouches_for_checksum(), for every frame. */
WIDE bool is_vouched_for(const struct burst *burst)
{
	const __m128i good = _mm_set_epi64x(PLAIN_TYPE, RTE_MBUF_F_RX_IP_CKSUM_GOOD);
	const __m128i compared = _mm_set_epi64x(PLAIN_TYPE_MASK, RTE_MBUF_F_RX_IP_CKSUM_MASK);
	__m128i differences = _mm_setzero_si128();

	if (!burst->port->device.checks_checksums)
		return false;
#pragma GCC unroll 4
	for (size_t i = 0; i < burst->count; i++)
		differences |= load_row(&burst->frames[i]->ol_flags) ^ good;
	return _mm_testz_si128(differences, compared);
}
