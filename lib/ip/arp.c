#include "ip/arp.h"

#include "dataplane/dataplane.h"
#include "ip/icmp.h"
#include "ip/link.h"

#define CONFLICT_MEMORY_SECONDS 40
#define TRUSTED_SECONDS 30
#define RETRY_MS 1000
#define TRIES 3

#define HELD_PER_NEIGH 48 /* a datagram of 64 KiB in fragments */
#define HELD_BYTES (1U << 20)
/* Hosts leave the rest of the table to next hops, so that a scan cannot cost a route. */
#define MAX_HOST_ENTRIES (MAX_NEIGHS - 8192)
/* And those of one interface leave as much to the others. */
#define MAX_HOSTS_PER_INTERFACE (MAX_HOST_ENTRIES - 8192)

enum purpose {
	FOR_HOST,
	FOR_ROUTES
};

/* Ethernet, IPv4, and the lengths of their addresses. */
static const uint8_t preamble[ARP_OPERATION_AT] = { 0, 1, 8, 0, MAC_LENGTH, 4 };

struct arp_entry {
	struct ip_stack *stack;
	uint32_t neigh;
	uint32_t holders;
	uint32_t tries; /* requests since it was last heard */
	bool is_static;
	struct timer timer;
	VEC(uint8_t *) held;
};

static struct neigh *neigh_of(const struct arp_entry *entry)
{
	return &entry->stack->dataplane->neighs.table[entry->neigh];
}

static struct arp_entry *entry_of(const struct ip_stack *stack, uint32_t neigh)
{
	return pool_at(&stack->arp_entries, stack->arp_entry_of_neigh.items[neigh]);
}

static struct arp_entry *find(const struct ip_stack *stack, struct next_hop hop)
{
	uint32_t neigh = neigh_cache_find(&stack->dataplane->neighs, hop);

	return neigh == 0 ? NULL : entry_of(stack, neigh);
}

static void send_arp(struct ip_stack *stack, interface_index_t interface, uint32_t operation,
		     uint64_t to, ipv4_t own, ipv4_t target)
{
	uint8_t packet[ARP_SIZE] = { 0 };

	memcpy(packet, preamble, sizeof(preamble));
	put16(packet + ARP_OPERATION_AT, operation);
	memcpy(packet + ARP_SENDER_MAC_AT, &stack->dataplane->interfaces[interface].mac,
	       MAC_LENGTH);
	put32(packet + ARP_SENDER_AT, own);
	if (operation == ARP_REPLY)
		memcpy(packet + ARP_TARGET_MAC_AT, &to, MAC_LENGTH);
	put32(packet + ARP_TARGET_AT, target);
	link_send(stack, interface, to, ETHER_TYPE_ARP, packet, sizeof(packet));
}

/* Only the first request goes to the known address, in case the neigh has a new one. */
static void ask(struct arp_entry *entry)
{
	const struct neigh *neigh = neigh_of(entry);
	const struct next_hop hop = { neigh->interface, neigh->address };
	uint64_t known = neigh_mac(neigh);

	if (dataplane_link_is_up(entry->stack->dataplane, neigh->interface))
		send_arp(entry->stack, neigh->interface, ARP_REQUEST,
			 known != 0 && entry->tries == 0 ? known : BROADCAST_MAC,
			 ip_address_towards(entry->stack, hop).address, hop.via);
	entry->tries++;
	timer_start(entry->stack->timers, &entry->timer, RETRY_MS);
}

/* Sends the held packets, or reports them lost if the neigh is still unknown. */
static void release_held(struct arp_entry *entry)
{
	struct ip_stack *stack = entry->stack;
	const struct neigh *neigh = neigh_of(entry);
	/* An error may itself be held by this entry. */
	__typeof__(entry->held) held = entry->held;

	memset(&entry->held, 0, sizeof(entry->held));
	vec_each(ip, &held) {
		stack->held_bytes -= ip_length(*ip);
		if (neigh_mac(neigh) != 0) {
			link_send_ip(stack, neigh->interface, neigh_mac(neigh), *ip);
		} else {
			ip_drop(stack, DROP_ARP_UNRESOLVED);
			icmp_send_error(stack, *ip, ERROR_HOST, 0);
		}
		free(*ip);
	}
	vec_free(&held);
}

static void destroy(struct arp_entry *entry)
{
	struct ip_stack *stack = entry->stack;

	vec_each(ip, &entry->held) {
		stack->held_bytes -= ip_length(*ip);
		ip_drop(stack, DROP_ARP_UNRESOLVED);
		free(*ip);
	}
	vec_free(&entry->held);
	timer_stop(stack->timers, &entry->timer);
	stack->arp_counts[neigh_of(entry)->interface]--;
	neigh_cache_remove(&stack->dataplane->neighs, entry->neigh);
	pool_give(&stack->arp_entries, stack->arp_entry_of_neigh.items[entry->neigh]);
}

static void on_timer(struct timer *timer)
{
	struct arp_entry *entry = OWNER_OF(timer, struct arp_entry, timer);
	struct neigh *neigh = neigh_of(entry);
	bool is_wanted = entry->holders > 0;

	if (entry->tries >= TRIES) {
		neigh_set_mac(neigh, 0);
		release_held(entry);
		entry->tries = 0;
	} else {
		is_wanted |= entry->tries > 0 || atomic_exchange(&neigh->is_used, false);
	}
	if (is_wanted)
		ask(entry);
	else
		destroy(entry);
}

static bool has_room_for_host(const struct ip_stack *stack, interface_index_t interface)
{
	return stack->arp_entries.count < MAX_HOST_ENTRIES &&
	       stack->arp_counts[interface] < MAX_HOSTS_PER_INTERFACE;
}

static struct arp_entry *create(struct ip_stack *stack, struct next_hop hop, enum purpose purpose)
{
	uint32_t neigh = purpose == FOR_ROUTES || has_room_for_host(stack, hop.interface)
				 ? neigh_cache_add(&stack->dataplane->neighs, hop)
				 : 0;

	if (neigh == 0)
		return NULL;
	stack->arp_counts[hop.interface]++;
	vec_cover(&stack->arp_entry_of_neigh, neigh);
	stack->arp_entry_of_neigh.items[neigh] = pool_take(&stack->arp_entries);

	struct arp_entry *entry = entry_of(stack, neigh);

	*entry = (struct arp_entry){ .stack = stack, .neigh = neigh, .timer.expire = on_timer };
	return entry;
}

static struct arp_entry *find_or_ask(struct ip_stack *stack, struct next_hop hop,
				     enum purpose purpose)
{
	struct arp_entry *entry = find(stack, hop);

	if (entry == NULL && (entry = create(stack, hop, purpose)) != NULL)
		ask(entry);
	return entry;
}

static void learn(struct arp_entry *entry, const uint8_t *mac)
{
	if (entry->is_static)
		return;
	neigh_set_mac(neigh_of(entry), mac_pack(mac));
	entry->tries = 0;
	timer_start(entry->stack->timers, &entry->timer, SECONDS(TRUSTED_SECONDS));
	release_held(entry);
}

static bool is_well_formed(const uint8_t *packet, uint32_t length)
{
	if (length < ARP_SIZE || memcmp(packet, preamble, sizeof(preamble)) != 0)
		return false;

	uint32_t operation = get16(packet + ARP_OPERATION_AT),
		 sender = get32(packet + ARP_SENDER_AT);

	/* A host that probes for a free address has none yet (RFC 5227). */
	return (operation == ARP_REQUEST || operation == ARP_REPLY) &&
	       mac_pack(packet + ARP_SENDER_MAC_AT) != 0 &&
	       (sender == 0 || address_is_unicast(sender));
}

/* RFC 1812 3.3.2: no neigh is believed to have a group's address, unless the operator says so. */
static bool is_credible(const struct arp_entry *entry, const uint8_t *mac)
{
	return !mac_is_group(mac) ||
	       (entry != NULL && entry->is_static && neigh_mac(neigh_of(entry)) == mac_pack(mac));
}

/* A link that echoes our own frames is no rival. */
static void note_conflict(struct ip_stack *stack, struct next_hop claim, const uint8_t *mac)
{
	ip_drop(stack, DROP_ARP_CONFLICT);
	if (mac_pack(mac) == stack->dataplane->interfaces[claim.interface].mac)
		return;
	memcpy(&stack->arp_conflicts[claim.interface].mac, mac, MAC_LENGTH);
	stack->arp_conflicts[claim.interface].address = claim.via;
	stack->arp_conflicts[claim.interface].until =
		stack->timers->now + SECONDS(CONFLICT_MEMORY_SECONDS);
}

void arp_receive(struct ip_stack *stack, interface_index_t interface, const uint8_t *packet,
		 uint32_t length)
{
	if (!is_well_formed(packet, length)) {
		ip_drop(stack, DROP_ARP_MALFORMED);
		return;
	}

	struct next_hop sender = { interface, get32(packet + ARP_SENDER_AT) };
	struct arp_entry *entry = find(stack, sender);
	const ipv4_t target = get32(packet + ARP_TARGET_AT);
	const bool is_for_us = ip_is_own_address(stack, interface, target);

	if (!is_credible(entry, packet + ARP_SENDER_MAC_AT)) {
		ip_drop(stack, DROP_ARP_MALFORMED);
		return;
	}
	if (ip_is_own_address(stack, interface, sender.via)) {
		note_conflict(stack, sender, packet + ARP_SENDER_MAC_AT);
		return;
	}
	if (entry == NULL && is_for_us && sender.via != 0 &&
	    prefix_contains(ip_address_towards(stack, sender), sender.via) &&
	    (entry = create(stack, sender, FOR_HOST)) == NULL)
		ip_drop(stack, DROP_ARP_TABLE);
	/* Whoever asks is answered: on an unnumbered link the peer lies outside any subnet. */
	if (is_for_us && get16(packet + ARP_OPERATION_AT) == ARP_REQUEST)
		send_arp(stack, interface, ARP_REPLY, mac_pack(packet + ARP_SENDER_MAC_AT), target,
			 sender.via);
	if (entry != NULL)
		learn(entry, packet + ARP_SENDER_MAC_AT);
}

void arp_send(struct ip_stack *stack, struct next_hop hop, const uint8_t *ip)
{
	if (!dataplane_link_is_up(stack->dataplane, hop.interface)) {
		ip_drop(stack, DROP_LINK_DOWN);
		return;
	}

	struct arp_entry *entry = find_or_ask(stack, hop, FOR_HOST);

	if (entry == NULL) {
		ip_drop(stack, DROP_ARP_TABLE);
		return;
	}

	struct neigh *neigh = neigh_of(entry);

	atomic_store(&neigh->is_used, true);
	if (neigh_mac(neigh) != 0) {
		link_send_ip(stack, hop.interface, neigh_mac(neigh), ip);
	} else if (entry->held.count == HELD_PER_NEIGH ||
		   stack->held_bytes + ip_length(ip) > HELD_BYTES) {
		ip_drop(stack, DROP_ARP_QUEUE);
	} else {
		vec_push(&entry->held, memory_copy(ip, ip_length(ip)));
		stack->held_bytes += ip_length(ip);
	}
}

uint32_t arp_hold(struct ip_stack *stack, struct next_hop hop)
{
	struct arp_entry *entry = find_or_ask(stack, hop, FOR_ROUTES);

	if (entry == NULL)
		return 0;
	entry->holders++;
	return entry->neigh;
}

void arp_release(struct ip_stack *stack, uint32_t neigh)
{
	entry_of(stack, neigh)->holders--;
}

bool arp_add_static(struct ip_stack *stack, struct next_hop hop, struct mac mac)
{
	struct arp_entry *entry = find(stack, hop);

	if (entry == NULL && (entry = create(stack, hop, FOR_ROUTES)) == NULL)
		return false;
	entry->is_static = false;
	learn(entry, mac.bytes);
	entry->is_static = true;
	timer_stop(stack->timers, &entry->timer);
	return true;
}

void arp_remove_static(struct ip_stack *stack, struct next_hop hop)
{
	struct arp_entry *entry = find(stack, hop);

	if (entry == NULL)
		return;
	entry->is_static = false;
	ask(entry);
}

bool arp_next(const struct ip_stack *stack, uint32_t *cursor, struct arp_facts *facts)
{
	while (++*cursor < stack->arp_entries.end) {
		const struct arp_entry *entry = pool_at(&stack->arp_entries, *cursor);

		if (entry->neigh == 0)
			continue;
		*facts = (struct arp_facts){
			.hop = { neigh_of(entry)->interface, neigh_of(entry)->address },
			.mac = neigh_mac(neigh_of(entry)),
			.is_static = entry->is_static,
			.is_next_hop = entry->holders > 0,
			.is_asking = entry->tries > 0,
			.held_count = entry->held.count,
		};
		return true;
	}
	return false;
}

void arp_clear(struct ip_stack *stack, struct next_hop hop)
{
	struct arp_entry *entry = find(stack, hop);

	if (entry == NULL || entry->is_static)
		return;
	if (entry->holders == 0) {
		destroy(entry);
		return;
	}
	/* Past the first request, which goes to the known address. */
	entry->tries = GREATER(entry->tries, 1);
	ask(entry);
}

void arp_announce_address(struct ip_stack *stack, interface_index_t interface, ipv4_t address)
{
	send_arp(stack, interface, ARP_REQUEST, BROADCAST_MAC, address, address);
}

void arp_announce(struct ip_stack *stack, interface_index_t interface)
{
	arp_announce_address(stack, interface,
			     stack->dataplane->interfaces[interface].address.address);
	vec_each(further, &stack->further_addresses[interface])
		arp_announce_address(stack, interface, further->address);
}

void arp_note_link(struct ip_stack *stack, interface_index_t interface, bool is_up)
{
	if (stack->dataplane->interfaces[interface].port == NO_PORT)
		return;
	/* Our port may have been replaced. */
	if (is_up)
		arp_announce(stack, interface);
	for (uint32_t index = 1; index < stack->arp_entries.end; index++) {
		struct arp_entry *entry = pool_at(&stack->arp_entries, index);

		if (entry->neigh == 0 || entry->is_static ||
		    neigh_of(entry)->interface != interface)
			continue;
		neigh_set_mac(neigh_of(entry), 0);
		entry->tries = 0;
		if (entry->holders > 0)
			ask(entry);
		else
			destroy(entry);
	}
}

void arp_init(struct ip_stack *stack)
{
	stack->arp_entries = POOL_OF(struct arp_entry);
}

void arp_free(struct ip_stack *stack)
{
	for (uint32_t index = 1; index < stack->arp_entries.end; index++) {
		struct arp_entry *entry = pool_at(&stack->arp_entries, index);

		if (entry->neigh != 0)
			destroy(entry);
	}
	pool_free(&stack->arp_entries);
	vec_free(&stack->arp_entry_of_neigh);
}
