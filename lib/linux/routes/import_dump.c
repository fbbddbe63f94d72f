/*
 * Linux drops news when our socket is full, and sends none for the routes that go with a link, an
 * address or an object. Then all is read again, and what is not found is swept out. Routes that
 * stay are not disturbed. News waits meanwhile, since a part of the dump may be older than it.
 */
#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "linux/routes/import.h"

#define SWEPT_PER_SLICE 16384
#define WORK_PER_REMOVAL 32
/* Between dumps, so that news is read even while links keep falling. */
#define PAUSE_MS 100
#define PAUSE_AFTER_FAILURE_MS 1000

static void take(void *import, const struct news *news, int error)
{
	if (error == 0)
		import_take(import, news);
}

static void begin(struct kernel_import *import)
{
	import->needs_dump = import->is_overflowing = false;
	import->left_out = 0;
	import->stage = import->params->has_import ? IMPORT_LINKS : IMPORT_SWEEPING;
	bitmap_free(&import->seen);
	mirror_begin_dump(&import->origins.mirror.links);
	mirror_begin_dump(&import->origins.mirror.objects);
	if (import->params->has_import)
		relay_dump(&import->relay, NEWS_OF_LINK, 0);
}

static void end(struct kernel_import *import, uint64_t next_dump_at)
{
	import->stage = IMPORT_LISTENING;
	import->next_dump_at = next_dump_at;
	import->dump_count++;
	import->is_catching_up = true;
	bitmap_free(&import->seen);
}

static void go_to_next_stage(struct kernel_import *import, uint64_t now)
{
	const int error = import->relay.error;

	/* An incomplete dump says nothing of what has gone. The rest of it is still news. */
	import->needs_dump |= error != 0;
	if (error != 0 && error != EINTR) {
		log_line(LEVEL_WARNING, "kernel.import: Linux does not list its routes: %s",
			 strerror(error));
		end(import, now + PAUSE_AFTER_FAILURE_MS);
		return;
	}
	if (import->stage == IMPORT_LINKS) {
		if (error == 0)
			mirror_end_dump(&import->origins.mirror.links);
		relay_dump(&import->relay, NEWS_OF_OBJECT, 0);
	} else if (import->stage == IMPORT_OBJECTS) {
		if (error == 0)
			mirror_end_dump(&import->origins.mirror.objects);
		import_review_origins(import);
		relay_dump(&import->relay, NEWS_OF_ROUTE, import->params->import.table);
	}
	import->stage++;
}

static void sweep_some(struct kernel_import *import, uint64_t now)
{
	for (uint32_t work = 0; work < SWEPT_PER_SLICE; work++) {
		import->sweep_cursor = rib_next_of(import->rib, RIB_KERNEL, import->sweep_cursor);
		if (import->sweep_cursor == 0) {
			end(import, now + PAUSE_MS);
			return;
		}
		if (!bitmap_has(&import->seen, import->sweep_cursor)) {
			import_remove(import, import->sweep_cursor);
			work += WORK_PER_REMOVAL;
		}
	}
}

uint64_t import_dump_deadline(const struct kernel_import *import)
{
	if (import->stage == IMPORT_LISTENING)
		return import->needs_dump ? import->next_dump_at : NEVER;
	return import->stage == IMPORT_SWEEPING ? 0 : NEVER;
}

void import_dump_some(struct kernel_import *import, uint64_t now)
{
	if (import->stage == IMPORT_LISTENING) {
		if (import_dump_deadline(import) <= now)
			begin(import);
	} else if (import->stage == IMPORT_SWEEPING) {
		sweep_some(import, now);
	} else if (relay_read(&import->relay, take, import)) {
		go_to_next_stage(import, now);
	}
}
