/* ARP (RFC 826, RFC 1812 3.3.2). It fills the workers' table of neighs. */
#pragma once

#include "ip/stack.h"

void arp_init(struct ip_stack *stack);
void arp_free(struct ip_stack *stack);

void arp_receive(struct ip_stack *stack, interface_index_t interface, const uint8_t *packet,
		 uint32_t length);

/* Sends an IP packet to a neigh, or holds a copy until it answers. */
void arp_send(struct ip_stack *stack, struct next_hop hop, const uint8_t *ip);

/* A next hop's neigh, which is kept resolved until released; 0 if the table is full. */
uint32_t arp_hold(struct ip_stack *stack, struct next_hop hop);
void arp_release(struct ip_stack *stack, uint32_t neigh);

bool arp_add_static(struct ip_stack *stack, struct next_hop hop, struct mac mac);

/* Its address stays in use while the neigh is asked. */
void arp_remove_static(struct ip_stack *stack, struct next_hop hop);

struct arp_facts {
	struct next_hop hop;
	uint64_t mac; /* 0 while unresolved */
	bool is_static, is_next_hop, is_asking;
	uint32_t held_count;
};

/* Walks the table. A cursor starts at 0, and survives any change. */
bool arp_next(const struct ip_stack *stack, uint32_t *cursor, struct arp_facts *facts);

/*
 * Forgets an entry that is not static. A next hop's is asked for by broadcast instead, and keeps
 * its Ethernet address until another comes or none does.
 */
void arp_clear(struct ip_stack *stack, struct next_hop hop);

/* Tells the neighbours' caches our Ethernet address, for all the interface's addresses or one. */
void arp_announce(struct ip_stack *stack, interface_index_t interface);
void arp_announce_address(struct ip_stack *stack, interface_index_t interface, ipv4_t address);

/* To be called after the data plane knows the link's new state. */
void arp_note_link(struct ip_stack *stack, interface_index_t interface, bool is_up);
