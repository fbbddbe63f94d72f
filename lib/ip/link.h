/* Putting packets into Ethernet frames, in fragments if they exceed the MTU. */
#pragma once

#include "ip/stack.h"

#define BROADCAST_MAC 0xffffffffffffULL

/* Addresses are packed as by mac_pack(). */
void link_send(struct ip_stack *stack, interface_index_t interface, uint64_t to,
	       uint32_t ether_type, const uint8_t *payload, uint32_t length);
void link_send_ip(struct ip_stack *stack, interface_index_t interface, uint64_t to,
		  const uint8_t *ip);
