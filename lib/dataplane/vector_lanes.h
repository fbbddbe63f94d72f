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

#include "dataplane/flow.h"
#include "dataplane/vector.h"
#include "dataplane/vector_screen.h"

typedef uint32_t lanes __attribute__((vector_size(4 * LANES)));
/* What a comparison gives: all ones or all zeroes in each lane. */
typedef int32_t truths __attribute__((vector_size(4 * LANES)));

/* The same bits, to be compared in smaller parts. */
typedef int8_t bytes __attribute__((vector_size(4 * LANES)));
typedef uint16_t halves __attribute__((vector_size(4 * LANES)));

#define ALL(value) ((lanes){ 0 } + (value))
#define APPLY(name, a, b) ((lanes)INTRINSIC(name)((REGISTER)(a), (REGISTER)(b)))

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

/* For reordered(). Each takes a number out of the network's byte order. */
#define WHOLE_WORD 0x00010203U
#define THREE_BYTES 0x80000102U
#define SECOND_HALF 0x80800203U

/* Each lane takes the bytes that `order` names, from its least. An index of 0x80 gives zero. */
WIDE lanes reordered(lanes vector, uint32_t order)
{
#define LANE_STARTS(at) _mm_setr_epi32(0, 0x04040404, 0x08080808, 0x0c0c0c0c)
	return APPLY(shuffle_epi8, vector, (lanes)JOIN(LANE_STARTS, 0) + order);
}

WIDE void load_words(const struct burst *burst, size_t first, lanes words[WORD_COUNT])
{
#define START_ROW(at) load_row(burst->ethers[at] + ETHER_SIZE)
#define REST_ROW(at) load_row(burst->ethers[at] + ETHER_SIZE + IP_TTL_AT)
	const struct columns start = COLUMNS(START_ROW, first), rest = COLUMNS(REST_ROW, first);

	for (size_t word = 0; word < WORD_COUNT; word++)
		words[word] = word < WORD_TTL ? start.words[word] : rest.words[word - WORD_TTL];
}

/* Each of these gives zero in the lanes that pass. Words are as they lie in the packet. */

/* The frame holds all of the packet, and no more than that or Ethernet's padding. */
WIDE lanes size_faults(lanes size, lanes length)
{
	const lanes fitting =
		APPLY(max_epu32, length + ETHER_SIZE, APPLY(min_epu32, size, ALL(ETHER_MIN_FRAME)));

	return APPLY(subs_epu16, ALL(IP_SIZE), length) | (size ^ fitting);
}

/* The TTL is above 1, and the checksum neither 0xfeff nor 0xffff, which lower_ttl() gets wrong. */
WIDE lanes ttl_faults(lanes word)
{
	return (lanes)((halves)(word & 0xfffe00fe) == (halves)ALL(0xfffe0000));
}

/* address_is_unicast() holds for both. Their first bytes go to the two ends of a lane. */
WIDE lanes martian_faults(lanes source, lanes destination)
{
	const bytes firsts = (bytes)((source & 0xff) | destination << 24);
	/* 224 to 255, and 0, become the least of the signed bytes. */
	const bytes raised = (bytes)((lanes)firsts + 0xa00000a0);

	return (lanes)((raised < (bytes)ALL(0xa10000a1)) | (firsts == (bytes)ALL(0x7f01017f)));
}

/*
 * RFC 1071: the ten halves add up to a multiple of 0xffff. The lower ones are not summed apart,
 * since they are what the sum of whole words holds beyond the upper ones.
 */
WIDE lanes checksum_faults(const lanes words[WORD_COUNT])
{
	lanes whole = { 0 }, upper = { 0 };

	for (size_t word = 0; word <= WORD_DESTINATION; word++) {
		whole += words[word];
		upper += words[word] >> 16;
	}

	const lanes sum = whole - (upper << 16) + upper;

	return ~(sum + (sum >> 16)) & UINT16_MAX;
}

/* Of the ingress. No frame may come from either, or go to the first. */
struct own_addresses {
	lanes broadcast, address;
};

WIDE struct own_addresses own_addresses(const struct burst *burst, size_t first,
					const struct dataplane_interface *interfaces)
{
#define INGRESS_ROW(at) load_row(&interfaces[burst->ingress[at]])
	const struct columns own = COLUMNS(INGRESS_ROW, first);

	return (struct own_addresses){ reordered(own.words[2], WHOLE_WORD),
				       reordered(own.words[3], WHOLE_WORD) };
}

/* Returns a bit for each frame that passes. */
WIDE uint64_t check_headers(struct burst *burst, const struct dataplane *dataplane,
			    bool ingress_varies, bool is_vouched)
{
	const struct dataplane_interface *ingress = &dataplane->interfaces[burst->ingress[0]];
	const size_t count = burst->count;
	struct own_addresses own = { ALL(rte_cpu_to_be_32(ingress->broadcast)),
				     ALL(rte_cpu_to_be_32(ingress->address.address)) };
	lanes longest = { 0 }, total = { 0 }, words[WORD_COUNT];
	const __m128i start = fast_start(ingress);
	struct differences all = { 0 };
	uint64_t sound = 0;

	for (size_t first = 0; first < count; first += LANES) {
		screen_frames(burst, first, start, &all);
		if (ingress_varies)
			own = own_addresses(burst, first, dataplane->interfaces);
		load_words(burst, first, words);
		store_lanes(burst->slots + first, reordered(words[WORD_DESTINATION], THREE_BYTES));
		for (size_t word = 0; word < WORD_COUNT; word++)
			store_lanes(burst->words[word] + first, words[word]);

		const lanes length = reordered(words[WORD_LENGTH], SECOND_HALF);
		const lanes size = load_lanes(burst->sizes + first);
		const lanes source = words[WORD_SOURCE], destination = words[WORD_DESTINATION];
		const truths is_own = (source == own.broadcast) | (source == own.address) |
				      (destination == own.broadcast);
		const truths passes = (size_faults(size, length) | ttl_faults(words[WORD_TTL]) |
				       martian_faults(source, destination) | (lanes)is_own |
				       (is_vouched ? ALL(0) : checksum_faults(words))) == 0;

		sound |= (uint64_t)SIGN_BITS(passes) << first;
		longest = APPLY(max_epu32, longest, length & (lanes)passes);
		total += size;
	}
	/* The spare lanes have counted the first frame again. */
	uint32_t most = 0, sum = -(uint32_t)(-count % LANES) * burst->sizes[0];

	for (size_t lane = 0; lane < LANES; lane++) {
		most = GREATER(most, longest[lane]);
		sum += total[lane];
	}
	burst->longest = most;
	burst->bytes = sum;
	if (unlikely(matter(all) || ingress_varies))
		sound &= ~find_slow_frames(burst, dataplane->interfaces);
	return sound;
}

__attribute__((target(TARGET))) static void check_burst(struct burst *burst,
							const struct dataplane *dataplane)
{
	/* The spare lanes of the last vector repeat a frame. */
	for (uint32_t i = burst->count; i % LANES != 0; i++) {
		burst->frames[i] = burst->frames[0];
		burst->ingress[i] = burst->ingress[0];
	}

	const uint64_t sound =
		check_headers(burst, dataplane, burst->is_untagged, is_vouched_for(burst));

	burst->fast = sound & burst_everyone(burst);
}

__attribute__((target(TARGET))) static bool hash_burst(struct burst *burst, uint32_t seed)
{
#define WORD(name) load_lanes(burst->words[name] + first)
	const size_t count = burst->count;
	truths has_icmp = { 0 };

	for (size_t first = 0; first < count; first += LANES) {
		const lanes protocol = WORD(WORD_TTL) >> 8 & UINT8_MAX;
		const lanes fragment =
			WORD(WORD_FRAGMENT) & RTE_BE32(IP_MORE_FRAGMENTS | IP_OFFSET_MASK);
		const truths has_ports =
			((protocol == IPPROTO_TCP) | (protocol == IPPROTO_UDP) |
			 (protocol == IPPROTO_SCTP)) &
			(fragment == 0) &
			((truths)reordered(WORD(WORD_LENGTH), SECOND_HALF) >= IP_SIZE + PORTS_SIZE);
		lanes hash = ALL(seed);

		FLOW_STIR(hash, reordered(WORD(WORD_SOURCE), WHOLE_WORD));
		FLOW_STIR(hash, reordered(WORD(WORD_DESTINATION), WHOLE_WORD));
		FLOW_STIR(hash, reordered(WORD(WORD_PORTS), WHOLE_WORD) & (lanes)has_ports);
		FLOW_STIR(hash, protocol);
		store_lanes(burst->flows + first, hash);
		has_icmp |= protocol == IPPROTO_ICMP;
	}
	return SIGN_BITS(has_icmp) != 0;
}
