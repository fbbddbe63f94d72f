/* The Internet checksum (RFC 1071). */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Adds bytes to a running sum. Every part but the last must have an even length. */
static inline uint64_t checksum_add(uint64_t sum, const uint8_t *bytes, size_t length)
{
	uint32_t word;
	size_t at = 0;

	for (; at + sizeof(word) <= length; at += sizeof(word)) {
		memcpy(&word, bytes + at, sizeof(word));
		sum += word;
	}
	word = 0;
	memcpy(&word, bytes + at, length - at);
	return sum + word;
}

/* The checksum field's value, for put16(). It is 0 over data that holds a correct checksum. */
static inline uint16_t checksum_finish(uint64_t sum)
{
	while (sum > UINT16_MAX)
		sum = (sum & UINT16_MAX) + (sum >> 16);
	return __builtin_bswap16((uint16_t)~sum);
}

static inline uint16_t checksum_of(const uint8_t *bytes, size_t length)
{
	return checksum_finish(checksum_add(0, bytes, length));
}
