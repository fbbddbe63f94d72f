#include "router/auth_sequence.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "base/log.h"
#include "base/memory.h"

/* One line: this, with the format's version, then the ceiling in decimal. */
#define HEADING "spate-auth-sequence 1 "

/* A restart skips what is left of a stride, and each stride costs a write to disk. */
#define FIRST_STRIDE 4096
#define LONGEST_STRIDE (1U << 20)

static uint32_t load(const char *path)
{
	size_t length;
	char *text = files_read(path, 256, &length), *end = NULL;
	unsigned long long ceiling = 0;

	if (text == NULL && errno == ENOENT)
		return 0;
	if (text != NULL && strncmp(text, HEADING, strlen(HEADING)) == 0)
		ceiling = strtoull(text + strlen(HEADING), &end, 10);
	if (end == NULL || strcmp(end, "\n") != 0 || ceiling > UINT32_MAX) {
		log_line(LEVEL_WARNING,
			 "%s is unreadable, damaged or of a newer format; neighbours may ignore us "
			 "for one dead interval",
			 path);
		ceiling = 0;
	}
	free(text);
	return (uint32_t)ceiling;
}

static void raise_ceiling(struct auth_sequence *sequence)
{
	char text[64];

	/* The last stride ends at the top, so that the file never holds less than has been sent. */
	sequence->ceiling = sequence->next + LESSER(sequence->stride, UINT32_MAX - sequence->next);
	sequence->stride = LESSER(sequence->stride * 2, LONGEST_STRIDE);
	snprintf(text, sizeof(text), HEADING "%u\n", sequence->ceiling);
	if (!files_replace(sequence->path, text))
		log_line(LEVEL_WARNING,
			 "cannot write %s: %s; after a restart neighbours may ignore us for one "
			 "dead interval",
			 sequence->path, strerror(errno));
}

void auth_sequence_init(struct auth_sequence *sequence, const char *state_dir)
{
	*sequence = (struct auth_sequence){ .stride = FIRST_STRIDE };
	snprintf(sequence->path, sizeof(sequence->path), "%s/auth-sequence", state_dir);
}

uint32_t auth_sequence_next(struct auth_sequence *sequence, int64_t wall_time)
{
	if (!sequence->is_loaded) {
		uint32_t stored = load(sequence->path);

		sequence->ceiling = sequence->next = GREATER(stored, (uint32_t)wall_time);
		sequence->is_loaded = true;
	}
	/* D.3: past the top it begins again at 0, and adjacencies form anew. */
	if (sequence->next == UINT32_MAX)
		sequence->ceiling = sequence->next = 0;
	if (sequence->next == sequence->ceiling)
		raise_ceiling(sequence);
	return sequence->next++;
}
