/* The file of a graceful restart. */
#include "router/snapshot.h"
#include "support/check.h"

#define WORD(n) "\0\0\0" n
#define NOTHING_8 "\0\0\0\0\0\0\0\0"

/* As version 1 is written. Every later release must read this. */
/* clang-format off */
static const uint8_t version_1[] =
	"spate-restart 1\n" "0123456789abcdef0123456789abcdef0123"
	WORD("\1") WORD("\2") "\1\1\1\1" WORD("\1")
	WORD("\1") "wan\0\0\0\0\0" NOTHING_8 NOTHING_8 NOTHING_8 NOTHING_8 NOTHING_8 NOTHING_8 NOTHING_8
	"\12\0\0\1" WORD("\30") WORD("\0") "\12\0\0\1" "\12\0\0\2"
	WORD("\1") "\2\2\2\2" "\12\0\0\2"
	WORD("\1") WORD("\0") "\12\0\0\2" WORD("\5") WORD("\6")
	WORD("\1") WORD("\0") "\12\0\0\2"
	WORD("\1") WORD("\0") WORD("\1")
	WORD("\1") "\24\0\0\0" WORD("\10") WORD("\0")
	"\xfb\x23\xb4\x24";
/* clang-format on */

#define SIZE (sizeof(version_1) - 1)

static const char *fault_in(const uint8_t *bytes, size_t size)
{
	struct snapshot snapshot;
	const char *fault = snapshot_decode(bytes, size, &snapshot);

	snapshot_free(&snapshot);
	return fault != NULL ? fault : "none";
}

TEST(version_1_is_read_whole_and_written_alike)
{
	struct snapshot snapshot;
	size_t size;

	CHECK(snapshot_decode(version_1, SIZE, &snapshot) == NULL);
	CHECK_EQUAL(snapshot.ends_at_ms, (1ULL << 32) + 2);
	CHECK_EQUAL(snapshot.router_id, ip("1.1.1.1"));
	CHECK(snapshot.is_drained);
	CHECK_TEXT(snapshot.interfaces.items[0].name, "wan");
	CHECK_EQUAL(snapshot.interfaces.items[0].roles.dr, ip("10.0.0.1"));
	CHECK_EQUAL(snapshot.interfaces.items[0].roles.bdr, ip("10.0.0.2"));
	CHECK_EQUAL(snapshot.adjacencies.items[0].router_id, ip("2.2.2.2"));
	CHECK_EQUAL(snapshot.hops.items[0].via, ip("10.0.0.2"));
	CHECK(snapshot.sessions.items[0].your_discriminator == 6);
	CHECK(prefix_equal(snapshot.routes.items[0].prefix, net("20.0.0.0/8")));

	uint8_t *bytes = snapshot_encode(&snapshot, &size);

	CHECK_EQUAL(size, SIZE);
	CHECK(memcmp(bytes, version_1, SIZE) == 0);
	free(bytes);
	snapshot_free(&snapshot);
}

TEST(a_cut_damaged_or_newer_file_is_refused)
{
	uint8_t bytes[SIZE];

	for (size_t at = 0; at < SIZE; at++) {
		memcpy(bytes, version_1, SIZE);
		bytes[at] ^= 2;
		CHECK(strcmp(fault_in(bytes, SIZE), "none") != 0);
		CHECK_TEXT(fault_in(version_1, at), "it is damaged");
	}
	memcpy(bytes, version_1, SIZE);
	bytes[SIZE - 5] = 1; /* a group that is not there, under a right hash */
	snapshot_seal(bytes, SIZE);
	CHECK_TEXT(fault_in(bytes, SIZE), "it is damaged");
	bytes[strlen("spate-restart ")] = '2';
	CHECK_TEXT(fault_in(bytes, SIZE), "it is of a newer format");
}
