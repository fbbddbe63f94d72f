#include "ip/output.h"

#include "dataplane/dataplane.h"
#include "dataplane/flow.h"
#include "ip/arp.h"
#include "ip/icmp.h"
#include "ip/link.h"

uint32_t output_action(const struct ip_stack *stack, ipv4_t destination)
{
	return group_action(&stack->dataplane->groups,
			    fib_lookup(&stack->dataplane->fib, destination));
}

bool output_next_hop(const struct ip_stack *stack, uint32_t action, const uint8_t *ip,
		     uint32_t flow, struct next_hop *hop)
{
	const struct dataplane *dataplane = stack->dataplane;
	uint32_t index = ACTION_INDEX(action);

	if (ACTION_KIND(action) == ACTION_CONNECTED) {
		*hop = (struct next_hop){ index, ip_destination(ip) };
		return true;
	}
	if (ACTION_KIND(action) == ACTION_ECMP)
		index = ecmp_pick(&dataplane->groups, index, flow);
	else if (ACTION_KIND(action) != ACTION_NEIGH)
		return false;
	*hop = (struct next_hop){ dataplane->neighs.table[index].interface,
				  dataplane->neighs.table[index].address };
	return true;
}

void output_header(struct ip_stack *stack, uint8_t *ip, const struct ip_fields *fields,
		   uint32_t size)
{
	ip[0] = IP_PLAIN_START;
	ip[IP_TOS_AT] = fields->tos;
	put16(ip + IP_LENGTH_AT, IP_SIZE + size);
	put16(ip + IP_ID_AT, stack->next_id++);
	put16(ip + IP_FRAGMENT_AT, 0);
	ip[IP_TTL_AT] = fields->ttl;
	ip[IP_PROTOCOL_AT] = fields->protocol;
	put32(ip + IP_SOURCE_AT, fields->source);
	put32(ip + IP_DESTINATION_AT, fields->destination);
	ip_seal(ip);
}

/* RFC 1112 6.4 */
static uint64_t multicast_mac(uint32_t group)
{
	uint8_t mac[MAC_LENGTH] = { 0x01, 0x00 };

	put32(mac + 2, 0x5e000000 | (group & 0x7fffff));
	return mac_pack(mac);
}

void output_on_link(struct ip_stack *stack, struct next_hop hop, const struct ip_fields *fields,
		    const uint8_t *payload, uint32_t size)
{
	uint8_t ip[UINT16_MAX];

	output_header(stack, ip, fields, size);
	memcpy(ip + IP_SIZE, payload, size);
	if (address_is_multicast(hop.via))
		link_send_ip(stack, hop.interface, multicast_mac(hop.via), ip);
	else
		arp_send(stack, hop, ip);
}

uint32_t output_source(const struct ip_stack *stack, ipv4_t destination)
{
	uint32_t action = output_action(stack, destination);
	uint8_t ip[IP_SIZE] = { 0 };
	struct next_hop hop;

	if (ACTION_KIND(action) == ACTION_LOCAL)
		return destination;
	return output_next_hop(stack, action, ip, 0, &hop) ? ip_address_towards(stack, hop).address
							   : 0;
}

static void output_through_kernel(struct ip_stack *stack, interface_index_t interface, uint8_t *ip)
{
	const ipv4_t own =
		ip_address_towards(stack, (struct next_hop){ interface, ip_destination(ip) })
			.address;

	if (ip_source(ip) == 0)
		put32(ip + IP_SOURCE_AT, own != 0 ? own : stack->tap_address);
	ip_seal(ip);
	if (!ip_pass_to_kernel(stack, ip))
		ip_drop(stack, DROP_NO_ROUTE);
}

void output_routed(struct ip_stack *stack, uint8_t *ip)
{
	uint32_t action = output_action(stack, ip_destination(ip));
	bool is_local = ACTION_KIND(action) == ACTION_LOCAL;
	struct next_hop hop;

	if (ACTION_KIND(action) == ACTION_KERNEL) {
		output_through_kernel(stack, ACTION_INDEX(action), ip);
		return;
	}
	if (!is_local &&
	    !output_next_hop(stack, action, ip, flow_hash(ip, stack->dataplane->params.flow_seed),
			     &hop)) {
		ip_drop(stack, DROP_NO_ROUTE);
		return;
	}
	if (ip_source(ip) == 0)
		put32(ip + IP_SOURCE_AT,
		      is_local ? ip_destination(ip) : ip_address_towards(stack, hop).address);
	ip_seal(ip);
	if (is_local)
		icmp_receive(stack, ip);
	else
		arp_send(stack, hop, ip);
}
