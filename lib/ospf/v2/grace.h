/*
 * The grace-LSA (RFC 3623 appendix A) is an opaque LSA for one link. It gives the grace period, the
 * reason for the restart and, where neighbours go by address, the router's address.
 */
#pragma once

#include "ospf/v2/lsa.h"

/* Opaque type 3, instance 0. */
#define GRACE_ID 0x03000000U
#define GRACE_MAX_SIZE 24

static inline bool lsa_is_grace(const struct lsa_header *header)
{
	return header->type == LSA_OPAQUE_LINK && header->id == GRACE_ID;
}

/* Returns the body's size. */
uint32_t grace_write(uint8_t *body, struct grace grace);
/* The period is 0 if there is none. */
struct grace grace_read(const uint8_t *body, uint32_t size);
