#include "ip/ping.h"

#include "ip/icmp.h"
#include "ip/output.h"

#define ECHO_ID_AT 4
#define ECHO_SEQUENCE_AT 6
#define ERROR_MTU_AT 6

void ping_begin(struct ip_stack *stack, struct ping *ping)
{
	ping->id = stack->next_id++;
	vec_push(&stack->pings, ping);
}

void ping_end(struct ip_stack *stack, struct ping *ping)
{
	vec_erase(&stack->pings, ping);
}

void ping_write_request(const struct ping *ping, uint16_t sequence, uint8_t *icmp)
{
	put16(icmp, ECHO_REQUEST << 8);
	put16(icmp + ECHO_ID_AT, ping->id);
	put16(icmp + ECHO_SEQUENCE_AT, sequence);
	for (uint32_t i = 0; i < ping->size; i++)
		icmp[ICMP_SIZE + i] = (uint8_t)i;
	icmp_seal(icmp, ICMP_SIZE + ping->size);
}

void ping_send(struct ip_stack *stack, struct ping *ping, uint16_t sequence)
{
	uint8_t ip[UINT16_MAX], *icmp = ip + IP_SIZE;
	const struct ip_fields fields = {
		.source =
			ping->source != 0 ? ping->source : output_source(stack, ping->destination),
		.destination = ping->destination,
		.protocol = IPPROTO_ICMP,
		.ttl = ping->ttl,
	};

	if (fields.source == 0) {
		ping->on_answer(ping, (struct ping_answer){ .sequence = sequence,
							    .type = ERROR_NETWORK >> 8 });
		return;
	}
	ping_write_request(ping, sequence, icmp);
	output_header(stack, ip, &fields, ICMP_SIZE + ping->size);
	put16(ip + IP_FRAGMENT_AT, ping->may_not_fragment ? IP_DONT_FRAGMENT : 0);
	ip_seal(ip);
	ip_stack_send(stack, ip);
}

/* The echo request that an error quotes, or NULL. */
static const uint8_t *quoted_request(const uint8_t *quoted, uint32_t length)
{
	if (length < IP_SIZE || length < ip_header_length(quoted) + ICMP_SIZE ||
	    quoted[IP_PROTOCOL_AT] != IPPROTO_ICMP || ip_fragment_offset(quoted) != 0)
		return NULL;
	return quoted[ip_header_length(quoted)] == ECHO_REQUEST ? quoted + ip_header_length(quoted)
								: NULL;
}

bool ping_take_answer(struct ping *ping, const uint8_t *ip)
{
	const uint8_t *icmp = ip + ip_header_length(ip), *echo = icmp;
	const uint32_t length = ip_length(ip) - ip_header_length(ip);
	const bool is_error = icmp[0] == ERROR_NETWORK >> 8 || icmp[0] == ERROR_TTL >> 8;

	if (is_error ? (echo = quoted_request(icmp + ICMP_SIZE, length - ICMP_SIZE)) == NULL
		     : icmp[0] != ECHO_REPLY)
		return false;
	if (ping->id != get16(echo + ECHO_ID_AT) ||
	    ping->destination != (is_error ? ip_destination(icmp + ICMP_SIZE) : ip_source(ip)))
		return false;
	ping->on_answer(ping, (struct ping_answer){ get16(echo + ECHO_SEQUENCE_AT), ip_source(ip),
						    icmp[0], icmp[1], ip[IP_TTL_AT],
						    get16(icmp + ERROR_MTU_AT) });
	return true;
}

bool ping_claim(const struct ip_stack *stack, const uint8_t *ip)
{
	vec_each(ping, &stack->pings)
		if (ping_take_answer(*ping, ip))
			return true;
	return false;
}
