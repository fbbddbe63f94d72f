/* Big-endian fields at any alignment. */
#pragma once

#include <endian.h>
#include <stdint.h>
#include <string.h>

static inline uint16_t get16(const uint8_t *at)
{
	uint16_t value;

	memcpy(&value, at, sizeof(value));
	return be16toh(value);
}

static inline uint32_t get32(const uint8_t *at)
{
	uint32_t value;

	memcpy(&value, at, sizeof(value));
	return be32toh(value);
}

static inline void put16(uint8_t *at, uint32_t value)
{
	uint16_t field = htobe16((uint16_t)value);

	memcpy(at, &field, sizeof(field));
}

static inline void put32(uint8_t *at, uint32_t value)
{
	uint32_t field = htobe32(value);

	memcpy(at, &field, sizeof(field));
}
