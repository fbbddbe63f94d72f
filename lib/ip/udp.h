/* UDP, as far as BFD needs it. */
#pragma once

#include "ip/output.h"

/* The length of the payload of a packet that is no fragment, or -1 if it is not sound. */
int udp_check(const uint8_t *ip);

/* Fills in the header at the start of `datagram`, whose `size` includes it. */
void udp_seal(uint8_t *datagram, uint32_t size, const struct ip_fields *fields, uint16_t from_port,
	      uint16_t to_port);
