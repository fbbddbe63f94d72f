/* Which interfaces the file's kernel entries stand for, given what Linux has. */
#pragma once

#include "base/local_problem.h"
#include "config/config.h"
#include "linux/link_table.h"

struct kernel_matching {
	const struct link_table *links;
	const struct interface_table *interfaces;
	/* The interfaces in use until now, by index. Those that stay keep theirs. */
	struct interface_config *const *previous;
	/* They are of the same configuration, so one that has not changed is taken as it is. */
	bool may_reuse;
	struct local_problems *refusals; /* gets what a limit or a clash has left out */
};

struct kernel_peers {
	ipv4_t *items;
	uint32_t count;
};

/* The entry that takes the link, or NULL. One that names it goes before any pattern. */
const struct interface_config *kernel_entry_for(const struct config *config, const char *link);

/*
 * Puts them into `by_index`, in place of the kernel interfaces that are there, which it does not
 * free. Each is one block of memory, and never changes, since OSPF borrows from it.
 */
void kernel_match(const struct kernel_matching *matching, struct config *config);
void kernel_unmatch(struct config *config);

/* Of an interface in `by_index`: its addresses' peers, each once, but for OSPF's neighbour. */
struct kernel_peers kernel_further_peers(const struct interface_config *interface);
