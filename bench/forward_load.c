#include "bench/forward_load.h"

#include "base/memory.h"
#include "base/random.h"
#include "dataplane/dataplane.h"
#include "dataplane/headers.h"

#define FLOWS 1024
#define CHECK_SEQUENCE_SIZE 4
#define SLOT_BITS 21

/* The usual IMIX: seven, four and one. */
static uint32_t frame_size(enum frame_mix mix, uint32_t flow)
{
	static const uint32_t plain[] = { [MIX_64] = 64, [MIX_512] = 512, [MIX_1518] = 1518 };
	static const uint32_t imix[] = { 64, 594, 64, 64, 594, 64, 1518, 64, 594, 64, 64, 594 };

	return mix == MIX_IMIX ? imix[flow % COUNT_OF(imix)] : plain[mix];
}

double load_mean_size(enum frame_mix mix)
{
	double total = 0;

	for (uint32_t flow = 0; flow < FLOWS; flow++)
		total += frame_size(mix, flow);
	return total / FLOWS;
}

struct prefix load_small_prefix(uint32_t number)
{
	return (struct prefix){ IPV4(198, 18, number, 0), 24 };
}

/* Each number has a /22 of its own. */
static uint32_t slot_address(uint32_t number)
{
	uint32_t address = IPV4(11, 0, 0, 0) + (number * 0x9e3779b1U % (1U << SLOT_BITS) << 10);

	return address + (address >= IPV4(127, 0, 0, 0) ? IPV4(1, 0, 0, 0) : 0);
}

struct prefix load_large_prefix(uint32_t number)
{
	static const uint8_t lengths[] = { 24, 24, 22, 24, 23, 24, 24, 22 };

	return (struct prefix){ slot_address(number),
				number % 100 == 99 ? 28 : lengths[number % COUNT_OF(lengths)] };
}

static void make_frame(uint8_t *frame, uint32_t size, uint32_t flow, uint32_t destination)
{
	uint8_t *ip = frame + ETHER_SIZE;

	memcpy(frame, (const uint8_t[]){ 2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2 }, ETHER_TYPE_AT);
	put16(frame + ETHER_TYPE_AT, ETHER_TYPE_IP);
	ip[0] = IP_PLAIN_START;
	put16(ip + IP_LENGTH_AT, size - ETHER_SIZE);
	ip[IP_TTL_AT] = 64;
	ip[IP_PROTOCOL_AT] = IPPROTO_UDP;
	put32(ip + IP_SOURCE_AT, IPV4(192, 0, 2, 2));
	put32(ip + IP_DESTINATION_AT, destination);
	ip_seal(ip);
	put16(ip + IP_SIZE, 1024 + flow);
	put16(ip + IP_SIZE + 2, 9);
	put16(ip + IP_SIZE + 4, size - ETHER_SIZE - IP_SIZE);
}

bool load_write_capture(FILE *file, enum frame_mix mix, uint64_t seed)
{
	/* Magic, version 2.4, two unused words, the longest frame, Ethernet. */
	static const uint32_t file_header[] = { 0xa1b2c3d4, 0x00040002, 0, 0, UINT16_MAX, 1 };
	uint8_t frame[1518] = { 0 };

	if (file == NULL)
		return false;
	fwrite(file_header, sizeof(file_header), 1, file);
	for (uint32_t flow = 0; flow < FLOWS; flow++) {
		const uint32_t size = frame_size(mix, flow) - CHECK_SEQUENCE_SIZE;
		const uint32_t record_header[] = { 0, 0, size, size };

		make_frame(frame, size, flow,
			   load_small_prefix(0).address + random_below(&seed, SMALL_TABLE * 256));
		fwrite(record_header, sizeof(record_header), 1, file);
		fwrite(frame, size, 1, file);
	}
	return fclose(file) == 0;
}

struct scatter load_scatter_of(uint32_t routes, uint32_t seed)
{
	uint8_t sample[ETHER_MIN_FRAME] = { 0 };

	make_frame(sample, sizeof(sample), 0, 0);
	return (struct scatter){
		.routes = routes,
		.drawn = (uint32_t)hash_mix(seed),
		.sum_of_rest = get16(sample + ETHER_SIZE + IP_CHECKSUM_AT) ^ UINT16_MAX,
	};
}

/* In a form that the compiler turns into vector instructions. */
__attribute__((target_clones("avx2", "default"))) static void
draw(struct scatter scatter, uint32_t *restrict destinations, uint32_t *restrict checksums)
{
	for (uint32_t i = 0; i < BURST; i++) {
		uint32_t random = (scatter.drawn + i) * 0x9e3779b1U;

		random = (random ^ random >> 15) * 0x85ebca6bU;
		destinations[i] =
			slot_address((uint32_t)((uint64_t)random * scatter.routes >> 32)) + 1;

		uint32_t sum = scatter.sum_of_rest + (destinations[i] >> 16) +
			       (destinations[i] & UINT16_MAX);

		sum = (sum & UINT16_MAX) + (sum >> 16);
		checksums[i] = ~(sum + (sum >> 16));
	}
}

/* It runs on the worker, and its cost counts against the router. */
uint16_t load_scatter(uint16_t port, uint16_t queue, struct rte_mbuf **frames, uint16_t count,
		      uint16_t room, void *argument)
{
	struct scatter *scatter = argument;
	uint32_t destinations[BURST], checksums[BURST];

	(void)port, (void)queue, (void)room;
	draw(*scatter, destinations, checksums);
	scatter->drawn += BURST;
	for (uint32_t i = 0; i < LESSER(count, BURST); i++) {
		uint8_t *ip = rte_pktmbuf_mtod(frames[i], uint8_t *) + ETHER_SIZE;

		put32(ip + IP_DESTINATION_AT, destinations[i]);
		put16(ip + IP_CHECKSUM_AT, checksums[i]);
	}
	return count;
}
