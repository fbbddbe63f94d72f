/* What trace and capture share: their arguments, and draining a monitor until a limit. */
#pragma once

#include "dataplane/monitor.h"
#include "mgmt/commands.h"
#include "mgmt/protocol.h"

struct monitoring {
	struct monitor monitor;
	struct bpf_insn filter[MAX_FILTER_LENGTH];
	uint32_t count, seconds; /* 0 is no limit */
	uint64_t ends_at, shown;
	bool is_stopped;

	void (*show)(struct reply *reply, const struct sighting *sighting);
	void (*conclude)(struct reply *reply);
	uint32_t per_slice;
};

/* The reply's state must begin with this structure, which the caller fills in after this. */
void *monitoring_keep_state(struct reply *reply, size_t size);

/* Replies with an error, and returns false, if it cannot. */
bool monitoring_start(struct reply *reply);
