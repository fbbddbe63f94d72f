/*
 * Compares what the workers' tables do with an address against what the RIB says. Both are
 * constant between their edges, so trying every edge of both tries every address.
 */
#pragma once

#include "dataplane/groups.h"
#include "rib/rib.h"

struct dataplane;

/* What happens to a packet. Only ACTION_NEIGH, for any number, and ACTION_CONNECTED have hops. */
struct fate {
	enum action_kind kind;
	uint32_t count;
	struct next_hop hops[MAX_NEXT_HOPS];
};

/* What the workers' tables do with an address. Without a data plane, all is left to Linux. */
void table_fate(const struct dataplane *dataplane, ipv4_t address, struct fate *fate);

struct table_audit {
	/* Set by the caller. */
	const struct rib *rib;
	const struct dataplane *dataplane; /* if NULL, there is nothing to try */
	void (*on_difference)(void *context, ipv4_t address, const struct fate *expected,
			      const struct fate *found);
	void *context;

	uint64_t address_count;
	uint32_t next_block, last_group;
};

/* Tries the edges of one route. */
void table_audit_prefix(struct table_audit *audit, struct prefix prefix);

/* Tries the next edges of the table itself. Returns false after the last. */
bool table_audit_scan(struct table_audit *audit);
