#include "ospf/wire/fletcher.h"

#include "base/bytes.h"

#define AGE_SIZE 2
#define CHECKSUM_AT 16

struct sums {
	uint32_t plain;	   /* of the bytes */
	uint32_t weighted; /* of each byte times its distance from the end */
};

static struct sums sum(const uint8_t *lsa, uint32_t length)
{
	/* 64 bits hold the sums of the longest LSA, so one reduction at the end is enough. */
	uint64_t plain = 0, weighted = 0;

	for (uint32_t at = AGE_SIZE; at < length; at++) {
		plain += lsa[at];
		weighted += plain;
	}
	return (struct sums){ (uint32_t)(plain % 255), (uint32_t)(weighted % 255) };
}

bool fletcher_is_valid(const uint8_t *lsa, uint32_t length)
{
	struct sums sums = sum(lsa, length);

	return sums.plain == 0 && sums.weighted == 0 && get16(lsa + CHECKSUM_AT) != 0;
}

uint16_t fletcher_seal(uint8_t *lsa, uint32_t length)
{
	put16(lsa + CHECKSUM_AT, 0);

	/* Solve for the two bytes that bring both sums to zero. */
	struct sums sums = sum(lsa, length);
	uint32_t high = ((length - CHECKSUM_AT - 1) * sums.plain + 255 - sums.weighted) % 255;
	uint32_t low = (510 - sums.plain - high) % 255;

	lsa[CHECKSUM_AT] = high == 0 ? 255 : (uint8_t)high;
	lsa[CHECKSUM_AT + 1] = low == 0 ? 255 : (uint8_t)low;
	return get16(lsa + CHECKSUM_AT);
}
