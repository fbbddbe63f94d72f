/* The checksum of an LSA (RFC 2328 12.1.7), which covers all but its age. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool fletcher_is_valid(const uint8_t *lsa, uint32_t length);

/* Fills in the checksum field, and returns it. */
uint16_t fletcher_seal(uint8_t *lsa, uint32_t length);
