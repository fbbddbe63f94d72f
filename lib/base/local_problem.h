/* A fault of a device or of Linux that spated cannot put right, for `show problems`. */
#pragma once

#include "base/address.h"
#include "base/text.h"
#include "base/vec.h"

struct local_problem {
	char interface[64];
	ipv4_t address; /* the interface's own, or 0 */
	const char *reason;
	char ours[64], theirs[128]; /* what spated needs, and what it finds */
};

struct local_problems {
	VEC(struct local_problem) list;
};

/* `reason` must last. The other texts are copied, and cut to fit. */
static inline void local_problems_add(struct local_problems *problems, const char *interface,
				      ipv4_t address, const char *reason, const char *ours,
				      const char *theirs)
{
	struct local_problem problem = { .address = address, .reason = reason };

	memccpy(problem.interface, interface, '\0', sizeof(problem.interface) - 1);
	memccpy(problem.ours, ours, '\0', sizeof(problem.ours) - 1);
	memccpy(problem.theirs, theirs, '\0', sizeof(problem.theirs) - 1);
	text_make_printable(problem.ours);
	text_make_printable(problem.theirs);
	vec_push(&problems->list, problem);
}
