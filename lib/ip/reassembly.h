/*
 * Reassembly of datagrams that are addressed to the router (RFC 791 3.2).
 * rte_ip_frag stops at eight fragments, and the largest LSA needs 45.
 */
#pragma once

#include "ip/stack.h"

/* Returns the whole datagram, to be freed, once this fragment completes it. */
uint8_t *reassembly_add(struct ip_stack *stack, interface_index_t interface, const uint8_t *ip);
void reassembly_free(struct ip_stack *stack);
