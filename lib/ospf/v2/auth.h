/* Authentication in version 2's packets (RFC 2328 appendix D, RFC 5709). */
#pragma once

#include "ospf/packet/keys.h"
#include "ospf/v2/packet.h"

/* Completes a packet, and returns its length with the digest, which needs room after it. */
uint32_t auth_seal(struct auth *auth, uint8_t *bytes, uint32_t length, struct seal seal);

/* D.5, but for the replay test, which needs the neighbour. `form` may be NULL. */
enum ospf_drop auth_verify(struct auth *auth, const struct packet *packet, int64_t wall_time,
			   enum hmac_form *form);
