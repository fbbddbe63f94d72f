/* Every target takes its seeds, and each input that once made it fail. */
#include <glob.h>
#include <limits.h>

#include "base/files.h"
#include "fuzz/target.h"

static void run_findings(const struct target *target)
{
	char pattern[PATH_MAX];
	glob_t found;

	snprintf(pattern, sizeof(pattern), "test/fuzz/findings/%s-*", target->name);
	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		size_t size;
		char *bytes = files_read(found.gl_pathv[i], 1 << 20, &size);

		test_context("%s", found.gl_pathv[i]);
		CHECK(bytes != NULL);
		target->run((const uint8_t *)bytes, size);
		free(bytes);
	}
	globfree(&found);
}

TEST(seeds_and_past_findings_do_no_harm)
{
	for (const struct target *const *each = targets; *each != NULL; each++) {
		const struct target *target = *each;
		struct seeds seeds = { 0 };

		test_context("%s", target->name);
		target->sow(&seeds);
		CHECK(seeds.list.count > 0);
		if (target->begin != NULL)
			target->begin();
		vec_each(seed, &seeds.list)
			target->run(seed->bytes.items, seed->bytes.count);
		run_findings(target);
		if (target->end != NULL)
			target->end();
		seeds_free(&seeds);
	}
}
