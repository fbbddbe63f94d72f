#include "ip/stack.h"

#include "dataplane/dataplane.h"
#include "dataplane/flow.h"
#include "ip/arp.h"
#include "ip/icmp.h"
#include "ip/options.h"
#include "ip/output.h"
#include "ip/reassembly.h"

#define ICMP_ERROR_BURST 50

void ip_stack_limit_errors(struct ip_stack *stack, uint32_t icmp_errors_per_second)
{
	for (int kind = 0; kind < ICMP_ERROR_KINDS; kind++)
		stack->icmp_limits[kind] = (struct rate_limit){
			.per_second = icmp_errors_per_second,
			.burst = LESSER(ICMP_ERROR_BURST, icmp_errors_per_second),
		};
}

void ip_stack_init(struct ip_stack *stack, uint32_t icmp_errors_per_second)
{
	ip_stack_limit_errors(stack, icmp_errors_per_second);
	arp_init(stack);
}

void ip_stack_free(struct ip_stack *stack)
{
	arp_free(stack);
	reassembly_free(stack);
	vec_free(&stack->pings);
	for (uint32_t i = 0; i < MAX_INTERFACES; i++)
		vec_free(&stack->further_addresses[i]);
}

static void refuse(struct ip_stack *stack, const uint8_t *ip, enum drop reason,
		   enum icmp_error error, uint32_t detail)
{
	ip_drop(stack, reason);
	icmp_send_error(stack, ip, error, detail);
}

static void deliver(struct ip_stack *stack, interface_index_t interface, uint8_t *ip)
{
	if (ip[IP_PROTOCOL_AT] == PROTOCOL_OSPF)
		stack->on_ospf(stack->context, interface, ip);
	else if (ACTION_KIND(output_action(stack, ip_source(ip))) == ACTION_LOCAL)
		ip_drop(stack, DROP_MARTIAN_SOURCE);
	else if (ip[IP_PROTOCOL_AT] == IPPROTO_ICMP)
		icmp_receive(stack, ip);
	else if (!(stack->on_bfd != NULL && ip_is_bfd(ip) &&
		   stack->on_bfd(stack->context, interface, ip)) &&
		 !ip_pass_to_kernel(stack, ip))
		refuse(stack, ip, DROP_PROTOCOL,
		       ip[IP_PROTOCOL_AT] == IPPROTO_UDP ? ERROR_PORT : ERROR_PROTOCOL, 0);
}

static void receive_local(struct ip_stack *stack, interface_index_t interface, uint8_t *ip)
{
	if (!ip_is_fragment(ip)) {
		deliver(stack, interface, ip);
		return;
	}

	uint8_t *whole = reassembly_add(stack, interface, ip);

	if (whole != NULL)
		deliver(stack, interface, whole);
	free(whole);
}

/* RFC 1812 5.2.1.2, for what the fast path leaves and for our own packets. */
static void forward(struct ip_stack *stack, uint8_t *ip, uint32_t action, uint32_t flow,
		    bool is_transit)
{
	struct next_hop hop;

	if (ACTION_KIND(action) == ACTION_BLACKHOLE || ACTION_KIND(action) == ACTION_BROADCAST) {
		ip_drop(stack,
			ACTION_KIND(action) == ACTION_BLACKHOLE ? DROP_BLACKHOLE : DROP_BROADCAST);
		return;
	}
	if (ACTION_KIND(action) == ACTION_KERNEL && is_transit && ip_pass_to_kernel(stack, ip))
		return;
	if (!output_next_hop(stack, action, ip, flow, &hop)) {
		refuse(stack, ip, DROP_NO_ROUTE, ERROR_NETWORK, 0);
		return;
	}

	uint32_t mtu = stack->dataplane->interfaces[hop.interface].mtu;

	if (is_transit && ip[IP_TTL_AT] <= 1) {
		refuse(stack, ip, DROP_TTL, ERROR_TTL, 0);
	} else if (ip_length(ip) > mtu && (get16(ip + IP_FRAGMENT_AT) & IP_DONT_FRAGMENT)) {
		refuse(stack, ip, DROP_TOO_BIG, ERROR_TOO_BIG, mtu);
	} else if (ip_length(ip) > mtu && ip_fragment_offset(ip) + ip_length(ip) > UINT16_MAX) {
		ip_drop(stack, DROP_FRAGMENT);
	} else {
		if (is_transit) {
			options_record(ip, ip_address_towards(stack, hop).address);
			ip[IP_TTL_AT]--;
			ip_seal(ip);
		}
		arp_send(stack, hop, ip);
	}
}

void ip_stack_send(struct ip_stack *stack, uint8_t *ip)
{
	uint32_t action = output_action(stack, ip_destination(ip));

	if (ACTION_KIND(action) != ACTION_LOCAL)
		forward(stack, ip, action, flow_hash(ip, stack->dataplane->params.flow_seed),
			false);
	else if (ip[IP_PROTOCOL_AT] == IPPROTO_ICMP && !ip_is_fragment(ip))
		icmp_receive(stack, ip);
	else
		ip_drop(stack, DROP_PROTOCOL);
}

static void receive_ip(struct ip_stack *stack, interface_index_t interface, uint32_t flow,
		       uint8_t *ip)
{
	uint32_t action = address_is_multicast(ip_destination(ip))
				  ? ACTION_LOCAL
				  : output_action(stack, ip_destination(ip));
	bool is_local = ACTION_KIND(action) == ACTION_LOCAL;
	struct options_report options = options_check(ip);

	if (options.fault_at != 0)
		refuse(stack, ip, DROP_IP_OPTIONS, ERROR_PARAMETER, options.fault_at);
	else if (is_local && options.has_route_left)
		refuse(stack, ip, DROP_SOURCE_ROUTE, ERROR_SOURCE_ROUTE, 0);
	else if (is_local)
		receive_local(stack, interface, ip);
	else if (options.has_strict_route) /* RFC 1812 5.2.2: it should have named us */
		refuse(stack, ip, DROP_SOURCE_ROUTE, ERROR_PARAMETER, IP_DESTINATION_AT);
	else
		forward(stack, ip, action, flow, true);
}

void ip_stack_receive(struct ip_stack *stack, interface_index_t interface, uint32_t flow,
		      uint8_t *frame, uint32_t length)
{
	if (get16(frame + ETHER_TYPE_AT) == ETHER_TYPE_ARP)
		arp_receive(stack, interface, frame + ETHER_SIZE, length - ETHER_SIZE);
	else if (interface == TAP_INTERFACE)
		ip_stack_send(stack, frame + ETHER_SIZE);
	else
		receive_ip(stack, interface, flow, frame + ETHER_SIZE);
}

void ip_set_further_addresses(struct ip_stack *stack, interface_index_t interface,
			      const struct prefix *addresses, uint32_t count)
{
	vec_free(&stack->further_addresses[interface]);
	for (uint32_t i = 0; i < count; i++)
		vec_push(&stack->further_addresses[interface], addresses[i]);
	atomic_store(&stack->dataplane->interfaces[interface].has_further_addresses, count > 0);
}

bool ip_is_own_address(const struct ip_stack *stack, interface_index_t interface, ipv4_t address)
{
	vec_each(further, &stack->further_addresses[interface])
		if (further->address == address)
			return true;
	return stack->dataplane->interfaces[interface].address.address == address;
}

struct prefix ip_address_towards(const struct ip_stack *stack, struct next_hop hop)
{
	struct prefix best = stack->dataplane->interfaces[hop.interface].address;

	vec_each(further, &stack->further_addresses[hop.interface])
		if (prefix_contains(*further, hop.via) &&
		    (further->length > best.length || !prefix_contains(best, hop.via)))
			best = *further;
	return best;
}
