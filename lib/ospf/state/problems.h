/* Settings on which a would-be neighbour disagrees with us, kept for the operator. */
#pragma once

#include "ospf/state/instance.h"

#define MAX_PROBLEMS 256

/* Notes the problem, and logs it if it is new. */
void problem_note(struct interface *interface, ipv4_t source, const char *reason, const char *ours,
		  const char *theirs);

/* The same for one that costs a packet. These return `reason`. */
enum ospf_drop problem_report(struct interface *interface, ipv4_t source, enum ospf_drop reason,
			      const char *ours, const char *theirs);
enum ospf_drop problem_report_numbers(struct interface *interface, ipv4_t source,
				      enum ospf_drop reason, uint32_t ours, uint32_t theirs);

/* For each LSA in our name that has had to be replaced or flushed (RFC 2328 13.4). */
void problem_note_impostor(const struct neighbor *sender, struct lsa_key key);

/* A problem lapses when its sender has not shown it for a dead interval, or gets past it. */
bool problem_is_current(const struct problem *problem);
/* A NULL reason means any. */
void problems_forget(const struct neighbor *neighbor, const char *reason);
void problems_forget_source(const struct interface *interface, ipv4_t source, const char *reason);
void problems_forget_interface(const struct interface *interface);
