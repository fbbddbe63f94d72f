/* Settings on which a would-be neighbour disagrees with us, kept for the operator. */
#pragma once

#include "ospf/state/instance.h"

#define MAX_PROBLEMS 256

/* Notes the problem, logs it if it is new, and returns `reason`. */
enum ospf_drop problem_report(struct interface *interface, uint32_t source, enum ospf_drop reason,
			      const char *ours, const char *theirs);
enum ospf_drop problem_report_numbers(struct interface *interface, uint32_t source,
				      enum ospf_drop reason, uint32_t ours, uint32_t theirs);

/* A problem lapses when its sender has not shown it for a dead interval, or becomes Full. */
bool problem_is_current(const struct problem *problem);
void problems_forget(const struct neighbor *neighbor);
