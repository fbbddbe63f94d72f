/* The bodies of opaque LSAs: types, lengths and values, each padded to four bytes. */
#pragma once

#include <stdbool.h>

#include "base/bytes.h"

#define TLV_HEADER_SIZE 4

struct tlv {
	uint32_t type, length;
	const uint8_t *value;
};

static inline uint32_t tlv_size(uint32_t length)
{
	return TLV_HEADER_SIZE + ((length + 3) & ~3U);
}

/* Returns its size. */
static inline uint32_t tlv_write(uint8_t *at, uint32_t type, const void *value, uint32_t length)
{
	memset(at, 0, tlv_size(length));
	put16(at, type);
	put16(at + 2, length);
	memcpy(at + TLV_HEADER_SIZE, value, length);
	return tlv_size(length);
}

/* Reads the one at `*at`, and moves on. Returns false if none fits. */
static inline bool tlv_next(const uint8_t *body, uint32_t size, uint32_t *at, struct tlv *tlv)
{
	if (*at + TLV_HEADER_SIZE > size || *at + TLV_HEADER_SIZE + get16(body + *at + 2) > size)
		return false;
	*tlv = (struct tlv){ get16(body + *at), get16(body + *at + 2),
			     body + *at + TLV_HEADER_SIZE };
	*at += tlv_size(tlv->length);
	return true;
}
