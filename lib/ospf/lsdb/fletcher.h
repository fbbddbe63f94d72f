/* The checksum of an LSA (RFC 2328 12.1.7), which covers all but its age. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool fletcher_is_valid(const uint8_t *lsa, uint32_t length);

/* Fills in the checksum field, and returns it. */
uint16_t fletcher_seal(uint8_t *lsa, uint32_t length);

/* Modulo 255. */
struct fletcher_sums {
	uint32_t plain;	   /* of the bytes */
	uint32_t weighted; /* of each byte times its distance from the end */
};

/* The ways to add up at least 16 bytes, of which the functions above take the CPU's best. */
struct fletcher_sums fletcher_sum_scalar(const uint8_t *bytes, uint32_t length);
struct fletcher_sums fletcher_sum_ssse3(const uint8_t *bytes, uint32_t length);
struct fletcher_sums fletcher_sum_avx2(const uint8_t *bytes, uint32_t length);
