/* The grace-LSA (RFC 3623 appendix A). */
#pragma once

#include "ospf/wire/lsa.h"

/* Opaque type 3, instance 0. */
#define GRACE_ID 0x03000000U
#define GRACE_MAX_SIZE 24

struct grace {
	uint32_t period;  /* seconds, from age 0 */
	uint32_t address; /* of the restarting router on the link; 0 if it is not given */
};

static inline bool lsa_is_grace(const struct lsa_header *header)
{
	return header->type == LSA_OPAQUE_LINK && header->id == GRACE_ID;
}

/* Returns the body's size. */
uint32_t grace_write(uint8_t body[GRACE_MAX_SIZE], struct grace grace);
/* The period is 0 if there is none. */
struct grace grace_read(const uint8_t *body, uint32_t size);
