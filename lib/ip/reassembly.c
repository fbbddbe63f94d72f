#include "ip/reassembly.h"

#include "base/bitmap.h"
#include "ip/icmp.h"

#define TIMEOUT_SECONDS 15
#define BLOCK 8

struct datagram_key {
	ipv4_t source, destination;
	uint32_t id, protocol;
	interface_index_t
		interface; /* for multicasts, since unnumbered links share a source address */
};

struct reassembly {
	struct ip_stack *stack;
	uint32_t place;
	struct datagram_key key;
	struct timer timeout;
	/* The first fragment's header and first block, for the result or an error. */
	uint8_t start[IP_MAX_HEADER + BLOCK];
	bool has_start, has_end;
	uint32_t size, received;
	struct bitmap blocks;
	uint8_t data[UINT16_MAX];
};

static void discard(struct reassembly *reassembly)
{
	timer_stop(reassembly->stack->timers, &reassembly->timeout);
	reassembly->stack->reassemblies[reassembly->place] = NULL;
	bitmap_free(&reassembly->blocks);
	free(reassembly);
}

static void on_timeout(struct timer *timer)
{
	struct reassembly *reassembly = OWNER_OF(timer, struct reassembly, timeout);
	uint8_t *start = reassembly->start;

	ip_drop(reassembly->stack, DROP_REASSEMBLY_TIMEOUT);
	if (reassembly->has_start) {
		put16(start + IP_LENGTH_AT, ip_header_length(start) + BLOCK);
		ip_seal(start);
		icmp_send_error(reassembly->stack, start, ERROR_REASSEMBLY, 0);
	}
	discard(reassembly);
}

/* When all places are taken, the oldest datagram gives way. */
static struct reassembly *find_or_start(struct ip_stack *stack, const struct datagram_key *key)
{
	uint64_t earliest = NEVER;
	uint32_t place = 0;

	for (uint32_t i = 0; i < MAX_REASSEMBLIES; i++) {
		struct reassembly *other = stack->reassemblies[i];
		uint64_t deadline = other != NULL ? other->timeout.deadline : 0;

		if (other != NULL && memcmp(&other->key, key, sizeof(*key)) == 0)
			return other;
		if (deadline < earliest) {
			earliest = deadline;
			place = i;
		}
	}
	if (stack->reassemblies[place] != NULL) {
		ip_drop(stack, DROP_REASSEMBLY_FULL);
		discard(stack->reassemblies[place]);
	}

	struct reassembly *fresh = memory_zeroed(1, sizeof(*fresh));

	fresh->stack = stack;
	fresh->place = place;
	fresh->key = *key;
	fresh->timeout.expire = on_timeout;
	timer_start(stack->timers, &fresh->timeout, SECONDS(TIMEOUT_SECONDS));
	stack->reassemblies[place] = fresh;
	return fresh;
}

/* Returns false if the fragment contradicts the others. A plain repeat does not. */
static bool store(struct reassembly *reassembly, const uint8_t *ip)
{
	const uint8_t *data = ip + ip_header_length(ip);
	uint32_t size = ip_length(ip) - ip_header_length(ip);
	uint32_t offset = ip_fragment_offset(ip), end = offset + size;
	bool is_last = !(get16(ip + IP_FRAGMENT_AT) & IP_MORE_FRAGMENTS);
	uint32_t fresh = 0;

	if (size == 0 || end > UINT16_MAX - IP_SIZE || (!is_last && size % BLOCK != 0) ||
	    (reassembly->has_end && end > reassembly->size) || (is_last && end < reassembly->size))
		return false;
	for (uint32_t at = offset; at < end; at += BLOCK)
		fresh += bitmap_add(&reassembly->blocks, at / BLOCK) ? LESSER(BLOCK, end - at) : 0;
	if (fresh != size)
		return fresh == 0 && memcmp(reassembly->data + offset, data, size) == 0;

	memcpy(reassembly->data + offset, data, size);
	reassembly->received += size;
	reassembly->size = GREATER(reassembly->size, end);
	reassembly->has_end |= is_last;
	if (offset == 0) {
		memcpy(reassembly->start, ip, ip_header_length(ip) + BLOCK);
		reassembly->has_start = true;
	}
	return !reassembly->has_start ||
	       ip_header_length(reassembly->start) + reassembly->size <= UINT16_MAX;
}

static uint8_t *assemble(const struct reassembly *reassembly)
{
	uint32_t header = ip_header_length(reassembly->start);
	uint8_t *ip = memory_plain(header + reassembly->size);

	memcpy(ip, reassembly->start, header);
	memcpy(ip + header, reassembly->data, reassembly->size);
	put16(ip + IP_LENGTH_AT, header + reassembly->size);
	put16(ip + IP_FRAGMENT_AT, 0);
	ip_seal(ip);
	return ip;
}

uint8_t *reassembly_add(struct ip_stack *stack, interface_index_t interface, const uint8_t *ip)
{
	struct datagram_key key = {
		.source = ip_source(ip),
		.destination = ip_destination(ip),
		.id = get16(ip + IP_ID_AT),
		.protocol = ip[IP_PROTOCOL_AT],
		.interface = address_is_multicast(ip_destination(ip)) ? interface : 0,
	};
	struct reassembly *reassembly = find_or_start(stack, &key);
	uint8_t *whole = NULL;

	if (!store(reassembly, ip))
		ip_drop(stack, DROP_FRAGMENT);
	else if (reassembly->has_end && reassembly->received == reassembly->size)
		whole = assemble(reassembly);
	else
		return NULL;
	discard(reassembly);
	return whole;
}

void reassembly_free(struct ip_stack *stack)
{
	for (uint32_t i = 0; i < MAX_REASSEMBLIES; i++)
		if (stack->reassemblies[i] != NULL)
			discard(stack->reassemblies[i]);
}
