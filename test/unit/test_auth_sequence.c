#include <stdlib.h>
#include <unistd.h>

#include "base/files.h"
#include "router/auth_sequence.h"
#include "support/check.h"

static uint32_t first_after_start(const char *folder, int64_t wall_time)
{
	struct auth_sequence sequence;

	auth_sequence_init(&sequence, folder);
	return auth_sequence_next(&sequence, wall_time);
}

TEST(the_number_never_falls_across_a_crash)
{
	static const char *const unusable[] = { "", "spate-auth-sequence 1 12",
						"spate-auth-sequence 2 5\n",
						"spate-auth-sequence 1 99999999999\n" };
	char folder[] = "/tmp/spate-test-XXXXXX";
	struct auth_sequence sequence;
	uint32_t last = 0;

	CHECK(mkdtemp(folder) != NULL);
	for (uint32_t packets = 1; packets < 100000; packets *= 4) {
		auth_sequence_init(&sequence, folder);
		for (uint32_t i = 0; i < packets; i++) {
			uint32_t next = auth_sequence_next(
				&sequence, 1000000 - packets); /* a clock that runs back */

			CHECK(next > last);
			last = next;
		}
	}
	CHECK(files_replace(sequence.path, "spate-auth-sequence 1 3000000000\n"));
	CHECK_EQUAL(first_after_start(folder, 5000), 3000000000U);
	for (size_t i = 0; i < sizeof(unusable) / sizeof(*unusable); i++) {
		CHECK(files_replace(sequence.path, unusable[i]));
		CHECK_EQUAL(first_after_start(folder, 5000), 5000);
	}
	CHECK_EQUAL(unlink(sequence.path), 0);
	CHECK_EQUAL(rmdir(folder), 0);
	CHECK_EQUAL(first_after_start("/dev/null/state", 5000), 5000);
}
