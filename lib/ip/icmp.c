#include "ip/icmp.h"

#include "dataplane/groups.h"
#include "ip/options.h"
#include "ip/output.h"
#include "ip/ping.h"

#define ICMP_CHECKSUM_AT 2
#define ICMP_DETAIL_AT 4

#define LARGEST_ERROR 576 /* RFC 1812 4.3.2.3 */
#define ECN_BITS 0x03
#define PRECEDENCE_BITS 0xe0

void icmp_seal(uint8_t *icmp, uint32_t length)
{
	put16(icmp + ICMP_CHECKSUM_AT, 0);
	put16(icmp + ICMP_CHECKSUM_AT, checksum_of(icmp, length));
}

/* Echo, router discovery, timestamp, information and mask messages. Anything else may be an error.
 */
static bool is_query(uint8_t type)
{
	return type == ECHO_REPLY || (type >= ECHO_REQUEST && type <= 10) ||
	       (type >= 13 && type <= 18);
}

/* RFC 1812 4.3.2.7. Workers have already dropped link broadcasts and martian sources. */
static bool may_draw_error(const struct ip_stack *stack, const uint8_t *ip)
{
	uint32_t header = ip_header_length(ip);

	if (ip_fragment_offset(ip) != 0 || !address_is_unicast(ip_destination(ip)) ||
	    ACTION_KIND(output_action(stack, ip_destination(ip))) == ACTION_BROADCAST ||
	    (ACTION_KIND(output_action(stack, ip_source(ip))) == ACTION_LOCAL &&
	     stack->to_kernel == NULL && stack->pings.count == 0))
		return false;
	return ip[IP_PROTOCOL_AT] != IPPROTO_ICMP ||
	       (ip_length(ip) > header && is_query(ip[header]));
}

/* Separate limits, so that a scan or a routing loop cannot silence path MTU discovery. */
static struct rate_limit *limit_for(struct ip_stack *stack, enum icmp_error error)
{
	switch (error) {
	case ERROR_TOO_BIG:
		return &stack->icmp_limits[0];
	case ERROR_TTL:
		return &stack->icmp_limits[1];
	case ERROR_NETWORK:
	case ERROR_HOST:
		return &stack->icmp_limits[2];
	default:
		return &stack->icmp_limits[3];
	}
}

void icmp_send_error(struct ip_stack *stack, const uint8_t *ip, enum icmp_error error,
		     uint32_t detail)
{
	uint8_t reply[LARGEST_ERROR], *icmp = reply + IP_SIZE;
	uint32_t quoted = LESSER(ip_length(ip), LARGEST_ERROR - IP_SIZE - ICMP_SIZE);
	struct ip_fields fields = {
		/* As a host we answer from the address that was tried; as a router, see 4.3.2.4. */
		.source = error == ERROR_PORT || error == ERROR_PROTOCOL ? ip_destination(ip) : 0,
		.destination = ip_source(ip),
		.protocol = IPPROTO_ICMP,
		.tos = TOS_INTERNETWORK_CONTROL | (ip[IP_TOS_AT] & ~(PRECEDENCE_BITS | ECN_BITS)),
		.ttl = DEFAULT_TTL,
	};

	if (!may_draw_error(stack, ip))
		return;
	if (!rate_limit_allow(limit_for(stack, error), stack->timers->now)) {
		ip_drop(stack, DROP_ICMP_LIMITED);
		return;
	}
	put16(icmp, error);
	put32(icmp + ICMP_DETAIL_AT, error == ERROR_PARAMETER ? detail << 24 : detail);
	memcpy(icmp + ICMP_SIZE, ip, quoted);
	icmp_seal(icmp, ICMP_SIZE + quoted);
	output_header(stack, reply, &fields, ICMP_SIZE + quoted);
	output_routed(stack, reply);
}

void icmp_receive(struct ip_stack *stack, uint8_t *ip)
{
	uint8_t *icmp = ip + ip_header_length(ip);
	uint32_t length = ip_length(ip) - ip_header_length(ip);
	uint32_t asker = ip_source(ip), own = ip_destination(ip);

	if (length < ICMP_SIZE || checksum_of(icmp, length) != 0) {
		ip_drop(stack, DROP_ICMP_MALFORMED);
		return;
	}
	if (icmp[0] != ECHO_REQUEST) {
		if (!ping_claim(stack, ip) && !ip_pass_to_kernel(stack, ip))
			ip_drop(stack, DROP_ICMP_IGNORED);
		return;
	}
	put16(icmp, ECHO_REPLY);
	icmp_seal(icmp, length);
	options_keep_recorded(ip);
	options_record(ip, own);
	ip[IP_TOS_AT] &= ~ECN_BITS;
	put16(ip + IP_ID_AT, stack->next_id++);
	put16(ip + IP_FRAGMENT_AT, 0);
	ip[IP_TTL_AT] = DEFAULT_TTL;
	put32(ip + IP_SOURCE_AT, own);
	put32(ip + IP_DESTINATION_AT, asker);
	output_routed(stack, ip);
}
