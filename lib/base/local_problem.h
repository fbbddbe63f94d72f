/* A fault of a device or of Linux that spated cannot put right, for `show problems`. */
#pragma once

#include "base/vec.h"

struct local_problem {
	char interface[64];
	uint32_t address; /* the interface's own, or 0 */
	const char *reason;
	char ours[64], theirs[64]; /* what spated needs, and what it finds */
};

struct local_problems {
	VEC(struct local_problem) list;
};
