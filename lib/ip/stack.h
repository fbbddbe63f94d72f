/*
 * The slow path, on the control lcore: ARP, ICMP, options and fragments. It works on flat copies
 * of packets, so no mbuf is ever held. Times are those of the timers that it is given.
 */
#pragma once

#include "base/pool.h"
#include "base/rate_limit.h"
#include "base/timer.h"
#include "dataplane/counters.h"
#include "dataplane/headers.h"
#include "net/interfaces.h"

#define MAX_REASSEMBLIES 64
#define ICMP_ERROR_KINDS 4

struct ip_stack {
	struct dataplane *dataplane;
	struct timers *timers;
	/* Gets each whole OSPF packet, from its IP header on. */
	void (*on_ospf)(void *context, interface_index_t interface, const uint8_t *ip);
	void *context;

	/* Returns whether it has taken the packet. It may be NULL, and is given `context`. */
	bool (*on_bfd)(void *context, interface_index_t interface, const uint8_t *ip);
	/* Gets what is for the router and not served here. NULL if nothing does. */
	void (*to_kernel)(void *kernel, const uint8_t *ip);
	void *kernel;
	ipv4_t tap_address; /* for errors that leave by a kernel interface without an address */

	VEC(struct prefix) further_addresses[MAX_INTERFACES];
	VEC(struct ping *) pings;
	struct pool arp_entries;
	VEC(uint32_t) arp_entry_of_neigh;
	uint32_t arp_counts[MAX_INTERFACES];
	struct {
		struct mac mac;
		ipv4_t address;
		uint64_t until;
	} arp_conflicts[MAX_INTERFACES]; /* who has lately claimed an address of the interface */
	uint32_t held_bytes;
	struct reassembly *reassemblies[MAX_REASSEMBLIES];
	struct rate_limit icmp_limits[ICMP_ERROR_KINDS];
	uint16_t next_id;
};

/* The caller sets the first four fields. The rate is for each kind of ICMP error. */
void ip_stack_init(struct ip_stack *stack, uint32_t icmp_errors_per_second);
void ip_stack_limit_errors(struct ip_stack *stack, uint32_t icmp_errors_per_second);
void ip_stack_free(struct ip_stack *stack);

/* Routes a sound packet that Linux has routed or that begins here, so its TTL stays as it is. */
void ip_stack_send(struct ip_stack *stack, uint8_t *ip);

/* Takes a frame that a worker has checked and punted. It may change the bytes. */
void ip_stack_receive(struct ip_stack *stack, interface_index_t interface, uint32_t flow,
		      uint8_t *frame, uint32_t length);

static inline void ip_drop(const struct ip_stack *stack, enum drop reason)
{
	dataplane_count_drop(stack->dataplane, reason);
}

static inline bool ip_pass_to_kernel(const struct ip_stack *stack, const uint8_t *ip)
{
	if (stack->to_kernel != NULL)
		stack->to_kernel(stack->kernel, ip);
	return stack->to_kernel != NULL;
}

/* It copies them. */
void ip_set_further_addresses(struct ip_stack *stack, interface_index_t interface,
			      const struct prefix *addresses, uint32_t count);
bool ip_is_own_address(const struct ip_stack *stack, interface_index_t interface, ipv4_t address);
/* The interface's address with the longest subnet that holds the next hop, or else its first. */
struct prefix ip_address_towards(const struct ip_stack *stack, struct next_hop hop);
