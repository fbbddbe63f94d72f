/* TCP segments that are joined for the tap, and cut again. */
#include "dataplane/segments.h"
#include "support/check.h"

#define COUNT 6
#define HEADER 52
#define DATA 100

struct stream {
	uint8_t segments[COUNT][HEADER + DATA];
	uint8_t *packets[COUNT];
};

/* Its last segment is short and pushed, and its sequence numbers and IDs wrap. */
static void make_stream(struct stream *stream)
{
	uint8_t whole[HEADER + COUNT * DATA - 7];

	for (size_t i = 0; i < sizeof(whole); i++)
		whole[i] = (uint8_t)(i * 7);
	put32(whole, IP_PLAIN_START << 24 | sizeof(whole));
	put32(whole + IP_ID_AT, 0xfffe0000 | IP_DONT_FRAGMENT);
	whole[IP_PROTOCOL_AT] = IPPROTO_TCP;
	put32(whole + IP_SIZE + 4, UINT32_MAX - 150);
	put16(whole + IP_SIZE + 12, (HEADER - IP_SIZE) / 4 << 12 | 0x18);
	for (uint32_t i = 0; i < COUNT; i++)
		CHECK(segments_cut(whole, DATA, i, stream->packets[i] = stream->segments[i]));
	CHECK(!segments_cut(whole, DATA, COUNT, stream->segments[0]));
}

TEST(joined_segments_are_cut_into_the_same_bytes)
{
	struct stream stream, original;
	uint8_t whole[HEADER + COUNT * DATA], segment[HEADER + DATA];

	make_stream(&stream);
	make_stream(&original);
	CHECK_EQUAL(segments_join(stream.packets, COUNT), COUNT);
	CHECK_EQUAL(checksum_of(stream.packets[0], IP_SIZE), 0);
	memcpy(whole, stream.packets[0], HEADER);
	for (size_t i = 0; i < COUNT; i++)
		memcpy(whole + HEADER + i * DATA, stream.packets[i] + HEADER,
		       ip_length(original.packets[i]) - HEADER);
	for (uint32_t i = 0; i < COUNT; i++) {
		CHECK(segments_cut(whole, DATA, i, segment));
		CHECK(memcmp(segment, original.packets[i], ip_length(original.packets[i])) == 0);
	}
}

/* Each byte is changed once as damage, and once with the TCP checksum made to fit. */
TEST(a_segment_that_differs_in_any_byte_is_not_joined)
{
	for (uint32_t at = 1; at < HEADER + DATA; at++) {
		for (uint32_t trial = 0;
		     trial < 2U + (at < HEADER && at / 2 != (IP_SIZE + TCP_CHECKSUM_AT) / 2);
		     trial++) {
			const uint32_t victim = trial == 0 ? 0 : 2;
			struct stream stream;
			uint8_t changed[HEADER + DATA];

			/* The worker has checked these. */
			if (at / 2 == IP_LENGTH_AT / 2 || at / 2 == IP_CHECKSUM_AT / 2)
				continue;
			test_context("byte %u, trial %u", at, trial);
			make_stream(&stream);
			stream.segments[victim][at] ^= 0x40;
			memcpy(changed, stream.segments[victim], sizeof(changed));
			if (trial == 2 && segment_header_length(changed) != 0)
				segments_cut(changed, UINT16_MAX, 0, stream.segments[victim]);
			CHECK_EQUAL(segments_join(stream.packets, COUNT), victim == 0 ? 1 : victim);
		}
	}
}
