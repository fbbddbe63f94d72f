#include "ospf/lsdb/fletcher.h"

#include <immintrin.h>

#include "base/bytes.h"

#define AGE_SIZE 2
#define CHECKSUM_AT 16

/* 64 bits hold the sums of the longest LSA, so one reduction at the end is enough. */
static struct fletcher_sums reduce(uint64_t plain, uint64_t weighted)
{
	return (struct fletcher_sums){ (uint32_t)(plain % 255), (uint32_t)(weighted % 255) };
}

struct fletcher_sums fletcher_sum_scalar(const uint8_t *bytes, uint32_t length)
{
	uint64_t plain = 0, weighted = 0;

	for (uint32_t at = 0; at < length; at++) {
		plain += bytes[at];
		weighted += plain;
	}
	return reduce(plain, weighted);
}

/*
 * In a block of N bytes the weights run from N down to 1, and each later block adds N to them.
 * Zeroes in front change neither sum, so the odd bytes come first, shifted to their block's end.
 */
static const int8_t weights[32] = { 32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17,
				    16, 15, 14, 13, 12, 11, 10, 9,  8,	7,  6,	5,  4,	3,  2,	1 };
static const int8_t shifts[32] = { -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
				   0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15 };

struct lanes {
	__m128i plain, earlier; /* 64-bit; `earlier` adds up `plain` once for each 16 bytes after */
	__m128i weighted;	/* 32-bit */
};

#define LOAD(at) _mm_loadu_si128((const void *)(at))
#define SSSE3 __attribute__((target("ssse3")))

SSSE3 static inline void add_block(struct lanes *sums, __m128i block)
{
	__m128i pairs = _mm_maddubs_epi16(block, LOAD(weights + 16));

	sums->earlier = _mm_add_epi64(sums->earlier, sums->plain);
	sums->plain = _mm_add_epi64(sums->plain, _mm_sad_epu8(block, _mm_setzero_si128()));
	sums->weighted = _mm_add_epi32(sums->weighted, _mm_madd_epi16(pairs, _mm_set1_epi16(1)));
}

SSSE3 static inline struct lanes add_start(const uint8_t *bytes, uint32_t length)
{
	struct lanes sums = { 0 };

	add_block(&sums, _mm_shuffle_epi8(LOAD(bytes), LOAD(shifts + length % 16)));
	for (uint32_t at = length % 16; at < length; at += 16)
		add_block(&sums, LOAD(bytes + at));
	return sums;
}

static inline uint64_t total(__m128i lanes)
{
	return (uint64_t)_mm_cvtsi128_si64(_mm_add_epi64(lanes, _mm_srli_si128(lanes, 8)));
}

static inline struct fletcher_sums finish(struct lanes sums)
{
	uint64_t halves = total(sums.weighted);

	return reduce(total(sums.plain),
		      16 * total(sums.earlier) + (uint32_t)halves + (halves >> 32));
}

SSSE3 struct fletcher_sums fletcher_sum_ssse3(const uint8_t *bytes, uint32_t length)
{
	return finish(add_start(bytes, length));
}

#define FOLD(add, wide) add(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1))

__attribute__((target("avx2"))) struct fletcher_sums fletcher_sum_avx2(const uint8_t *bytes,
								       uint32_t length)
{
	struct lanes start = add_start(bytes, length % 32);
	__m256i plain = _mm256_zextsi128_si256(start.plain), earlier = _mm256_setzero_si256();
	__m256i weighted = _mm256_zextsi128_si256(start.weighted);

	for (uint32_t at = length % 32; at < length; at += 32) {
		__m256i block = _mm256_loadu_si256((const void *)(bytes + at));
		__m256i pairs =
			_mm256_maddubs_epi16(block, _mm256_loadu_si256((const void *)weights));

		earlier = _mm256_add_epi64(earlier, plain);
		plain = _mm256_add_epi64(plain, _mm256_sad_epu8(block, _mm256_setzero_si256()));
		weighted =
			_mm256_add_epi32(weighted, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
	}
	return finish((struct lanes){
		.plain = FOLD(_mm_add_epi64, plain),
		.earlier = _mm_add_epi64(start.earlier,
					 _mm_slli_epi64(FOLD(_mm_add_epi64, earlier), 1)),
		.weighted = FOLD(_mm_add_epi32, weighted),
	});
}

static struct fletcher_sums sum(const uint8_t *lsa, uint32_t length)
{
	if (__builtin_cpu_supports("avx2"))
		return fletcher_sum_avx2(lsa + AGE_SIZE, length - AGE_SIZE);
	if (__builtin_cpu_supports("ssse3"))
		return fletcher_sum_ssse3(lsa + AGE_SIZE, length - AGE_SIZE);
	return fletcher_sum_scalar(lsa + AGE_SIZE, length - AGE_SIZE);
}

bool fletcher_is_valid(const uint8_t *lsa, uint32_t length)
{
	struct fletcher_sums sums = sum(lsa, length);

	return sums.plain == 0 && sums.weighted == 0 && get16(lsa + CHECKSUM_AT) != 0;
}

uint16_t fletcher_seal(uint8_t *lsa, uint32_t length)
{
	put16(lsa + CHECKSUM_AT, 0);

	/* Solve for the two bytes that bring both sums to zero. */
	struct fletcher_sums sums = sum(lsa, length);
	uint32_t high = ((length - CHECKSUM_AT - 1) * sums.plain + 255 - sums.weighted) % 255;
	uint32_t low = (510 - sums.plain - high) % 255;

	lsa[CHECKSUM_AT] = high == 0 ? 255 : (uint8_t)high;
	lsa[CHECKSUM_AT + 1] = low == 0 ? 255 : (uint8_t)low;
	return get16(lsa + CHECKSUM_AT);
}
