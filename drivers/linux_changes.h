/*
 * What spated has changed in Linux, and what it found there. The list is also in a file, so that
 * the process after a restart or a crash restores what the first one found.
 */
#pragma once

#include <limits.h>

#include "drivers/linux_setting.h"

struct linux_change {
	uint32_t ifindex;
	char name[IF_NAMESIZE];
	enum linux_setting setting;
	long found, set;
	bool was_global; /* forwarding that net.ipv4.ip_forward had turned on */
	bool is_needed;
};

struct linux_changes {
	VEC(struct linux_change) list; /* oldest first */
	char path[PATH_MAX];
	bool is_unsaved;
};

/* `former_dir` is the state_dir from before a restart, or NULL. */
void linux_changes_load(struct linux_changes *changes, const char *state_dir,
			const char *former_dir);
/* Does nothing unless the list has changed. */
void linux_changes_save(struct linux_changes *changes);

/* Changes a setting, logs that and notes it. Returns false with errno set. */
bool linux_changes_make(struct linux_changes *changes, const struct linux_link *link,
			enum linux_setting setting, long value);

void linux_changes_begin_review(struct linux_changes *changes);
/* Spares a change from the next linux_changes_restore(), unless someone has overwritten it. */
void linux_changes_keep(struct linux_changes *changes, const struct linux_link *link,
			enum linux_setting setting);
/* The same for all of an interface that is absent, which may return as it left. */
void linux_changes_keep_absent(struct linux_changes *changes, const char *name);

/* Undoes every change that has not been kept or made since linux_changes_begin_review(). */
void linux_changes_restore(struct linux_changes *changes);
