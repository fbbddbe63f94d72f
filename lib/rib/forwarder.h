/* All that the RIB asks of whatever forwards packets. No callback may call back into it. */
#pragma once

#include "base/hops.h"

/* What a group does with packets. Between connected routes, the earlier kind wins. */
enum rib_kind {
	RIB_OWN_ADDRESS,
	RIB_BROADCAST,
	RIB_NEXT_HOPS, /* with none, the destination is unreachable */
	RIB_BLACKHOLE,
	RIB_KINDS,
};

struct rib_forwarder {
	void *context;

	/*
	 * Routes name groups, so that one change of a group moves all its routes. A group is set
	 * before its first route, and released after its last. One that begins with next hops may
	 * turn into a blackhole and back; any other keeps its kind. `set` is one of the RIB's
	 * `sets`, and lasts until the call that ends the group's use of it has returned.
	 */
	void (*set_group)(void *context, uint32_t group, enum rib_kind kind, uint32_t set);
	void (*release_group)(void *context, uint32_t group);

	/* Adds or changes a prefix's route. Returns NULL, or advice for the operator if it refuses.
	 */
	const char *(*set_route)(void *context, struct prefix prefix, uint32_t group);
	/* It also follows each refusal, so the forwarder may have no such route. */
	void (*remove_route)(void *context, struct prefix prefix);

	/* A prefix has begun to wait, whether for the forwarder or for the limit. May be NULL. */
	void (*on_waiting)(void *context);
};
