#include "ip/udp.h"

#define UDP_LENGTH_AT 4
#define UDP_CHECKSUM_AT 6

/* One's-complement sums, which are the complements of checksums. */
static uint16_t add_sums(uint32_t a, uint32_t b)
{
	return (uint16_t)(a + b + ((a + b) >> 16));
}

static uint16_t pseudo_header_sum(ipv4_t source, ipv4_t destination, uint32_t size)
{
	uint8_t header[12];

	put32(header, source);
	put32(header + 4, destination);
	put32(header + 8, IPPROTO_UDP << 16 | size);
	return (uint16_t)~checksum_of(header, sizeof(header));
}

int udp_check(const uint8_t *ip)
{
	const uint8_t *udp = ip + ip_header_length(ip);
	const uint32_t room = ip_length(ip) - ip_header_length(ip);
	const uint32_t size = room >= UDP_SIZE ? get16(udp + UDP_LENGTH_AT) : 0;

	if (size < UDP_SIZE || size > room)
		return -1;

	const uint16_t given = get16(udp + UDP_CHECKSUM_AT);
	const uint16_t start = pseudo_header_sum(ip_source(ip), ip_destination(ip), size);
	/* A kernel at the far end of a virtual link leaves the rest to a NIC that is not there. */
	const bool is_absent = given == 0 || given == start;

	return is_absent || add_sums(start, (uint16_t)~checksum_of(udp, size)) == UINT16_MAX
		       ? (int)(size - UDP_SIZE)
		       : -1;
}

void udp_seal(uint8_t *datagram, uint32_t size, const struct ip_fields *fields, uint16_t from_port,
	      uint16_t to_port)
{
	put16(datagram, from_port);
	put16(datagram + UDP_DESTINATION_AT, to_port);
	put16(datagram + UDP_LENGTH_AT, size);
	put16(datagram + UDP_CHECKSUM_AT,
	      pseudo_header_sum(fields->source, fields->destination, size));

	const uint16_t checksum = checksum_of(datagram, size);

	put16(datagram + UDP_CHECKSUM_AT, checksum != 0 ? checksum : UINT16_MAX);
}
