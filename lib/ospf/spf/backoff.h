/*
 * How long SPF waits after a change (RFC 8405): least after a quiet time, a little for the changes
 * that soon follow, and long if they keep coming. Two timestamps stand for the three states.
 */
#pragma once

#include "ospf/params.h"

struct backoff {
	uint64_t learned_at; /* from here on, LONG_WAIT */
	uint64_t quiet_at;   /* from here on, QUIET */
};

/* Notes an event, and returns the delay to use if no calculation is scheduled yet. */
static inline uint32_t backoff_event(struct backoff *backoff, const struct spf_delay_params *delays,
				     uint64_t now)
{
	bool was_quiet = now >= backoff->quiet_at;

	backoff->quiet_at = now + delays->holddown_ms;
	if (was_quiet) {
		backoff->learned_at = now + delays->learn_ms;
		return delays->initial_ms;
	}
	return now < backoff->learned_at ? delays->short_ms : delays->long_ms;
}
