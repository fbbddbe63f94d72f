#include "dataplane/segments.h"

#include "base/memory.h"

#define TCP_SIZE 20
#define TCP_SEQUENCE_AT 4
#define TCP_ACK_AT 8
#define TCP_OFFSET_AT 12
#define TCP_FLAGS_AT 13
#define TCP_WINDOW_AT 14
#define TCP_URGENT_AT 18

#define FLAG_FIN 0x01
#define FLAG_PUSH 0x08
#define FLAG_ACK 0x10

uint32_t segment_header_length(const uint8_t *ip)
{
	const uint32_t start = ip_header_length(ip);

	if (ip[IP_PROTOCOL_AT] != IPPROTO_TCP || ip_is_fragment(ip) ||
	    ip_length(ip) < start + TCP_SIZE)
		return 0;

	const uint32_t end = start + (ip[start + TCP_OFFSET_AT] >> 4) * 4U;

	return end >= start + TCP_SIZE && end <= ip_length(ip) ? end : 0;
}

static uint64_t pseudo_header_sum(const uint8_t *ip)
{
	uint8_t rest[4];

	put32(rest, IPPROTO_TCP << 16 | (ip_length(ip) - ip_header_length(ip)));
	return checksum_add(checksum_add(0, ip + IP_SOURCE_AT, 8), rest, sizeof(rest));
}

static uint16_t tcp_checksum(const uint8_t *ip)
{
	return checksum_finish(checksum_add(pseudo_header_sum(ip), ip + ip_header_length(ip),
					    ip_length(ip) - ip_header_length(ip)));
}

static bool are_equal(const uint8_t *a, const uint8_t *b, uint32_t from, uint32_t to)
{
	return memcmp(a + from, b + from, to - from) == 0;
}

/* The checksum is made anew at the far side, so a damaged segment must travel alone. */
static bool follows(const uint8_t *last, const uint8_t *next, uint32_t header)
{
	const uint8_t *last_tcp = last + IP_SIZE, *tcp = next + IP_SIZE;

	return ip_length(next) > header && ip_length(next) <= ip_length(last) &&
	       are_equal(last, next, 0, IP_LENGTH_AT) &&
	       get16(next + IP_ID_AT) == (uint16_t)(get16(last + IP_ID_AT) + 1) &&
	       are_equal(last, next, IP_FRAGMENT_AT, IP_CHECKSUM_AT) &&
	       are_equal(last, next, IP_SOURCE_AT, IP_SIZE + TCP_SEQUENCE_AT) &&
	       get32(tcp + TCP_SEQUENCE_AT) ==
		       get32(last_tcp + TCP_SEQUENCE_AT) + ip_length(last) - header &&
	       are_equal(last_tcp, tcp, TCP_ACK_AT, TCP_FLAGS_AT) &&
	       last_tcp[TCP_FLAGS_AT] == FLAG_ACK && (tcp[TCP_FLAGS_AT] & ~FLAG_PUSH) == FLAG_ACK &&
	       are_equal(last_tcp, tcp, TCP_WINDOW_AT, TCP_CHECKSUM_AT) &&
	       are_equal(last_tcp, tcp, TCP_URGENT_AT, header - IP_SIZE) && tcp_checksum(next) == 0;
}

uint32_t segments_join(uint8_t *const *packets, uint32_t count)
{
	uint8_t *first = packets[0];
	const uint32_t header = first[0] == IP_PLAIN_START ? segment_header_length(first) : 0;
	uint32_t joined = 1, length = ip_length(first);

	/* Only the last may be shorter than the first. */
	while (header != 0 && joined < count &&
	       ip_length(packets[joined - 1]) == ip_length(first) &&
	       length + ip_length(first) - header <= UINT16_MAX &&
	       follows(packets[joined - 1], packets[joined], header) &&
	       (joined > 1 || tcp_checksum(first) == 0))
		length += ip_length(packets[joined++]) - header;
	if (joined == 1)
		return 1;
	put16(first + IP_LENGTH_AT, length);
	ip_seal(first);
	first[IP_SIZE + TCP_FLAGS_AT] = packets[joined - 1][IP_SIZE + TCP_FLAGS_AT];
	put16(first + IP_SIZE + TCP_CHECKSUM_AT,
	      (uint16_t)~checksum_finish(pseudo_header_sum(first)));
	return joined;
}

bool segments_cut(const uint8_t *whole, uint32_t most, uint32_t number, uint8_t *segment)
{
	const uint32_t header = segment_header_length(whole), start = header + number * most;
	uint8_t *tcp = segment + ip_header_length(whole);

	if (start >= ip_length(whole))
		return false;

	const uint32_t size = LESSER(most, ip_length(whole) - start);

	memcpy(segment, whole, header);
	memcpy(segment + header, whole + start, size);
	put16(segment + IP_LENGTH_AT, header + size);
	put16(segment + IP_ID_AT, get16(whole + IP_ID_AT) + number);
	ip_seal(segment);
	put32(tcp + TCP_SEQUENCE_AT, get32(tcp + TCP_SEQUENCE_AT) + number * most);
	if (start + size < ip_length(whole))
		tcp[TCP_FLAGS_AT] &= ~(FLAG_FIN | FLAG_PUSH);
	put16(tcp + TCP_CHECKSUM_AT, 0);
	put16(tcp + TCP_CHECKSUM_AT, tcp_checksum(segment));
	return true;
}
