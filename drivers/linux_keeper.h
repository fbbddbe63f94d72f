/*
 * Holds the settings of the Linux interfaces in use to linux_rules.h, and restores those of the
 * others. It has a thread, since a NIC may take a second to change an offload.
 */
#pragma once

#include "drivers/linux_rules.h"

#define LINUX_MAX_USES 32

/* Takes over an earlier process's changes; see linux_changes_load(). */
void linux_keeper_load(const char *state_dir, const char *former_dir);
/* After DPDK has started. Logs why it fails. */
bool linux_keeper_start(void);
/* The settings stay as they are, for the process after a restart. */
void linux_keeper_stop(void);
/* After it has stopped. */
void linux_keeper_restore_all(void);

/* These three do not wait. Nothing is changed or restored before the first list of uses. */
void linux_keeper_set_uses(const struct linux_use uses[LINUX_MAX_USES]);
bool linux_keeper_is_settled(void);
/* Adds what could not be put right, with the Linux interface's name as the interface. */
void linux_keeper_list_problems(struct local_problems *problems);

/* Applies the rules on the calling thread, as before a device opens. False once it has stopped. */
bool linux_keeper_review(void);
/* Changes what the rules leave alone, to be restored like the rest. Sets errno on failure. */
bool linux_keeper_change(const struct linux_link *link, enum linux_setting setting, long value);
