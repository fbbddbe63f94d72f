/*
 * Calculates every route from nothing, in a second routing table that acts on none of them, and
 * compares it with the one in use.
 */
#pragma once

#include "ospf/routes.h"

struct audited_route {
	enum path_type type;
	uint32_t cost, type2_cost;
	const struct hop_set *hops;
	uint32_t preference;
};

enum audit_progress {
	AUDIT_GOES_ON,
	AUDIT_WAITS, /* for the table to settle; it then begins again */
	AUDIT_DONE,
};

struct audit {
	/* Set by the caller. */
	struct ospf *ospf;
	void (*on_difference)(void *context, struct prefix prefix, struct audited_route fresh,
			      struct audited_route held);
	void *context;

	uint32_t route_count;
	struct ospf *shadow;
	uint64_t revision; /* of the table in use, when the shadow was begun */
	uint32_t stage, cursor;
};

/* Does one slice. */
enum audit_progress audit_step(struct audit *audit);
void audit_free(struct audit *audit);
