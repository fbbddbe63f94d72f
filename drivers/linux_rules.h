/* What Linux's settings must be while spated uses an interface. */
#pragma once

#include "base/local_problem.h"
#include "drivers/linux_changes.h"

struct linux_use {
	char name[IF_NAMESIZE]; /* empty for none */
	bool is_xdp;
	bool shields_kernel;
};

/* An interface's counters at the last look, from which merged packets show. */
struct linux_history {
	struct linux_link link;
	uint64_t merged_until;
};

/*
 * Makes the changes that the interface and those beneath it need, and keeps those that they still
 * need. What cannot be changed is added to `problems`, with the name of the use as its interface.
 * Returns false if the kernel's answers were incomplete.
 */
bool linux_rules_apply(const struct linux_use *use, struct linux_history *history,
		       struct linux_changes *changes, struct local_problems *problems);
