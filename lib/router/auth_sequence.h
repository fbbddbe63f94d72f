/*
 * The cryptographic sequence number, which must not fall across a restart or a crash
 * (RFC 2328 D.3). A file holds a ceiling that is always ahead of what has been sent.
 */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

struct auth_sequence {
	char path[PATH_MAX];
	bool is_loaded;
	uint32_t next, ceiling;
	uint32_t stride; /* how far ahead the next ceiling goes */
};

/* The file is not touched until the first number is needed. */
void auth_sequence_init(struct auth_sequence *sequence, const char *state_dir);

/* `wall_time` is a floor for the first number, and all there is if the file is lost. */
uint32_t auth_sequence_next(struct auth_sequence *sequence, int64_t wall_time);
