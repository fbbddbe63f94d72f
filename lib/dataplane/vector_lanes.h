/*
 * The body of every vector path. Sixteen bytes are loaded from each frame as a row, and the rows
 * transposed, so that one vector holds the same word of LANES frames. The including file defines:
 *
 *   LANES, TARGET, REGISTER   the width, its instructions, and its type in the intrinsics
 *   INTRINSIC(name)           an intrinsic at that width
 *   JOIN(row, at)             a register of row(at), row(at + 4) and so on
 *   SIGN_BITS(vector)         a bit for each lane
 *
 * Loads may read past a short frame, but stay inside its buffer.
 */
#pragma once

#include <immintrin.h>

#include "dataplane/offloads.h"
#include "dataplane/vector.h"

#define WIDE static inline __attribute__((target(TARGET), always_inline))

typedef uint32_t lanes __attribute__((vector_size(4 * LANES)));
/* What a comparison gives: all ones or all zeroes in each lane. */
typedef int32_t truths __attribute__((vector_size(4 * LANES)));

/* Signed, which every width does in one step. For numbers below 2^31. */
#define LESS(a, b) ((truths)((lanes){ 0 } + (a)) < (truths)((lanes){ 0 } + (b)))

struct columns {
	lanes words[4];
};

WIDE struct columns transpose(REGISTER a, REGISTER b, REGISTER c, REGISTER d)
{
	REGISTER ab_low = INTRINSIC(unpacklo_epi32)(a, b),
		 ab_high = INTRINSIC(unpackhi_epi32)(a, b);
	REGISTER cd_low = INTRINSIC(unpacklo_epi32)(c, d),
		 cd_high = INTRINSIC(unpackhi_epi32)(c, d);

	return (struct columns){ {
		(lanes)INTRINSIC(unpacklo_epi64)(ab_low, cd_low),
		(lanes)INTRINSIC(unpackhi_epi64)(ab_low, cd_low),
		(lanes)INTRINSIC(unpacklo_epi64)(ab_high, cd_high),
		(lanes)INTRINSIC(unpackhi_epi64)(ab_high, cd_high),
	} };
}

#define COLUMNS(row, first) \
	transpose(JOIN(row, first), JOIN(row, (first) + 1), JOIN(row, (first) + 2), \
		  JOIN(row, (first) + 3))

WIDE __m128i load_row(const void *at)
{
	return _mm_loadu_si128(at);
}

WIDE int load_word(const void *at)
{
	int word;

	memcpy(&word, at, sizeof(word));
	return word;
}

WIDE lanes load_lanes(const uint32_t *at)
{
	lanes vector;

	memcpy(&vector, at, sizeof(vector));
	return vector;
}

WIDE void store_lanes(uint32_t *at, lanes vector)
{
	memcpy(at, &vector, sizeof(vector));
}

/* Between the network's byte order and ours. */
WIDE lanes swapped(lanes vector)
{
#define ORDER_ROW(at) _mm_set_epi32(0x0c0d0e0f, 0x08090a0b, 0x04050607, 0x00010203)
	return (lanes)INTRINSIC(shuffle_epi8)((REGISTER)vector, JOIN(ORDER_ROW, 0));
}

WIDE truths are_unicast(lanes addresses)
{
	lanes first = addresses >> 24;

	return (first != 0) & (first != 127) & LESS(first, 224);
}

WIDE lanes fold(lanes words)
{
	return (words & UINT16_MAX) + (words >> 16);
}

_Static_assert(offsetof(struct rte_mbuf, packet_type) == offsetof(struct rte_mbuf, ol_flags) + 8 &&
		       offsetof(struct rte_mbuf, pkt_len) ==
			       offsetof(struct rte_mbuf, ol_flags) + 12,
	       "the mbuf's fields must lie as MBUF_ROW expects");

/* The flags' low half, data_len, the packet type, pkt_len. */
#define MBUF_ROW(at) \
	_mm_insert_epi32(load_row(&burst->frames[at]->ol_flags), \
			 load_word(&burst->frames[at]->data_len), 1)
/* Two words with the destination MAC, the IP header's first word, and one with the ethertype. */
#define ETHER_ROW(at) \
	_mm_insert_epi32(load_row(burst->ethers[at]), load_word(burst->ethers[at] + ETHER_SIZE), 2)
/* The IP header's other four words. */
#define IP_ROW(at) load_row(burst->ethers[at] + ETHER_SIZE + IP_ID_AT)
/* Two words with our MAC, the broadcast address, our address. */
#define INGRESS_ROW(at) load_row(&interfaces[burst->ingress[at]])
/* The TTL's word, the source, the destination, the ports. */
#define FLOW_ROW(at) load_row(burst->ethers[at] + ETHER_SIZE + IP_TTL_AT)

WIDE truths are_for_us(const struct columns *ether, const struct columns *own)
{
	return (ether->words[0] == own->words[0]) &
	       ((ether->words[1] & UINT16_MAX) == own->words[1]) &
	       (swapped(ether->words[3]) >> 8 == (ETHER_TYPE_IP << 8 | IP_PLAIN_START));
}

/* In one piece, with all of the packet, and no more than that or Ethernet's padding. */
WIDE truths are_whole(const struct columns *mbuf, lanes length)
{
	lanes size = mbuf->words[1] & UINT16_MAX, needed = length + ETHER_SIZE;

	return ((mbuf->words[0] & RTE_MBUF_F_RX_VLAN_STRIPPED) == 0) & (size == mbuf->words[3]) &
	       LESS(IP_SIZE - 1, length) &
	       ((size == needed) | (LESS(needed, size) & LESS(size, ETHER_MIN_FRAME + 1)));
}

WIDE truths have_good_checksums(const struct burst *burst, const struct columns *mbuf,
				lanes first_word, const struct columns *ip)
{
	truths vouched = { 0 };

	if (burst->port->device.checks_checksums) {
		vouched = ((mbuf->words[2] & PLAIN_TYPE_MASK) == PLAIN_TYPE) &
			  ((mbuf->words[0] & RTE_MBUF_F_RX_IP_CKSUM_MASK) ==
			   RTE_MBUF_F_RX_IP_CKSUM_GOOD);
		if (SIGN_BITS(~vouched) == 0)
			return vouched;
	}
	return vouched | (fold(fold(first_word) + fold(ip->words[0]) + fold(ip->words[1]) +
			       fold(ip->words[2]) + fold(ip->words[3])) == UINT16_MAX);
}

/* RFC 1624: one less in the TTL's byte is 0x100 more in the checksum, and never 0xffff. */
WIDE lanes with_lower_ttl(lanes word)
{
	lanes checksum = (word & UINT16_MAX) + 0x100;

	checksum -= (lanes)LESS(UINT16_MAX - 1, checksum);
	return ((word & 0xffff0000) - (1U << 24)) | (checksum & UINT16_MAX);
}

WIDE uint64_t check_lanes(struct burst *burst, uint32_t first, const struct columns *own)
{
	const struct columns mbuf = COLUMNS(MBUF_ROW, first), ether = COLUMNS(ETHER_ROW, first);
	const struct columns ip = COLUMNS(IP_ROW, first);
	const lanes length = swapped(ether.words[2]) & UINT16_MAX, ttl_word = swapped(ip.words[1]);
	const lanes source = swapped(ip.words[2]), destination = swapped(ip.words[3]);
	const truths ordinary = are_for_us(&ether, own) & are_whole(&mbuf, length) &
				have_good_checksums(burst, &mbuf, ether.words[2], &ip) &
				LESS(1, ttl_word >> 24) & are_unicast(destination) &
				are_unicast(source) & (source != own->words[2]) &
				(source != own->words[3]);

	store_lanes(burst->destinations + first, destination & (lanes)ordinary);
	store_lanes(burst->lengths + first, length);
	store_lanes(burst->fragment_words + first, ip.words[0]);
	store_lanes(burst->ttl_words + first, swapped(with_lower_ttl(ttl_word)));
	return (uint64_t)SIGN_BITS(ordinary) << first;
}

__attribute__((target(TARGET))) static void check_burst(struct burst *burst,
							const struct dataplane *dataplane)
{
	const struct dataplane_interface *interfaces = dataplane->interfaces;
	const uint32_t count = burst->count;
	uint64_t ordinary = 0;

	for (uint32_t i = 0; i < count; i++) {
		burst->ethers[i] = rte_pktmbuf_mtod(burst->frames[i], uint8_t *);
		rte_prefetch0(burst->ethers[i]);
	}
	/* The spare lanes of the last vector repeat a frame. */
	for (uint32_t i = count; i % LANES != 0; i++) {
		burst->frames[i] = burst->frames[0];
		burst->ethers[i] = burst->ethers[0];
		burst->ingress[i] = burst->ingress[0];
	}

	struct columns own = COLUMNS(INGRESS_ROW, 0);

	for (uint32_t first = 0; first < count; first += LANES) {
		if (burst->is_untagged)
			own = COLUMNS(INGRESS_ROW, first);
		ordinary |= check_lanes(burst, first, &own);
		fib_prefetch(&dataplane->fib, burst->destinations + first, LANES);
	}
	burst->ordinary = ordinary & (UINT64_MAX >> (BURST - count));
}

__attribute__((target(TARGET))) static void hash_burst(struct burst *burst, uint32_t seed)
{
	for (uint32_t first = 0; first < burst->count; first += LANES) {
		const struct columns ip = COLUMNS(FLOW_ROW, first);
		const lanes protocol = ip.words[0] >> 8 & UINT8_MAX;
		const truths has_ports = ((protocol == IPPROTO_TCP) | (protocol == IPPROTO_UDP) |
					  (protocol == IPPROTO_SCTP)) &
					 ((swapped(load_lanes(burst->fragment_words + first)) &
					   (IP_MORE_FRAGMENTS | IP_OFFSET_MASK)) == 0) &
					 LESS(IP_SIZE + 3, load_lanes(burst->lengths + first));
		lanes hash = (lanes){ 0 } + seed;

		FLOW_STIR(hash, swapped(ip.words[1]));
		FLOW_STIR(hash, swapped(ip.words[2]));
		FLOW_STIR(hash, swapped(ip.words[3]) & (lanes)has_ports);
		FLOW_STIR(hash, protocol);
		store_lanes(burst->flows + first, hash);
	}
}
