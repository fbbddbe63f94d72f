/*
 * The checksum of an LSA (RFC 2328 12.1.7). Its originator sets it, and every other router checks
 * it, on arrival and while the LSA is stored. It covers all but the age, which changes in transit.
 */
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

/* These add up at least 16 bytes. The functions above use the fastest that the CPU has. */
struct fletcher_sums fletcher_sum_scalar(const uint8_t *bytes, uint32_t length);
struct fletcher_sums fletcher_sum_ssse3(const uint8_t *bytes, uint32_t length);
struct fletcher_sums fletcher_sum_avx2(const uint8_t *bytes, uint32_t length);
