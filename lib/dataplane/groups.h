/* Next-hop groups: what is done with the packets of every prefix that names one. */
#pragma once

#include <stdatomic.h>

#include "dataplane/fib.h"

enum action_kind {
	ACTION_AGAIN,
	ACTION_NEIGH,	  /* index: a neigh */
	ACTION_ECMP,	  /* index: an ECMP set */
	ACTION_CONNECTED, /* index: an interface, where the destination itself is the neigh */
	ACTION_LOCAL,
	ACTION_UNREACHABLE,
	ACTION_BLACKHOLE,
	ACTION_BROADCAST,
	ACTION_KERNEL, /* index: a kernel interface, so Linux forwards it */
};

/* One word, so that a worker sees the old action or the new. */
#define ACTION(kind, index) ((uint32_t)(index) << 8 | (kind))
#define ACTION_KIND(action) ((enum action_kind)((action) & 0xff))
#define ACTION_INDEX(action) ((action) >> 8)

/* Groups that always exist, after GROUP_AGAIN and GROUP_DEFAULT. */
enum {
	GROUP_LOCAL = GROUP_DEFAULT + 1,
	GROUP_UNREACHABLE,
	GROUP_BROADCAST,
	FIRST_FREE_GROUP,
};

#define MAX_ECMP_SETS 8192
#define ECMP_BUCKETS 1024

/* Equal-cost next hops. A flow's hash picks a bucket, and the bucket a member. */
struct ecmp_set {
	uint32_t count;
	uint32_t neighs[MAX_NEXT_HOPS];
	_Atomic uint8_t buckets[ECMP_BUCKETS];
};

struct groups {
	_Atomic uint32_t *actions;
	struct ecmp_set *ecmp_sets;
	struct id_pool group_ids, ecmp_ids;
	uint32_t default_group; /* the one that GROUP_DEFAULT mirrors */
};

bool groups_init(struct groups *groups, uint32_t capacity, struct rte_rcu_qsbr *rcu);
void groups_free(struct groups *groups);

/* A group that is unreachable for now, or 0 if none is free. */
uint32_t group_create(struct groups *groups);
void group_set(struct groups *groups, uint32_t group, uint32_t action);
void group_retire(struct groups *groups, uint32_t group);
void groups_set_default(struct groups *groups, uint32_t group);

static inline uint32_t group_action(const struct groups *groups, uint32_t group)
{
	return atomic_load_explicit(&groups->actions[group], memory_order_acquire);
}

/* Returns 0 if none is free. ecmp_spread() must come before it is used. */
uint32_t ecmp_create(struct groups *groups, const uint32_t *neighs, uint32_t count);
void ecmp_retire(struct groups *groups, uint32_t index);

/*
 * Shares the buckets among the members whose bit is set in `usable`. Each goes to the member that
 * ranks it highest, so the loss of one member moves only that member's flows.
 */
void ecmp_spread(struct groups *groups, uint32_t index, const struct next_hop *members,
		 uint64_t usable);

static inline uint32_t ecmp_member(const struct ecmp_set *ecmp, uint32_t hash)
{
	return atomic_load_explicit(&ecmp->buckets[hash % ECMP_BUCKETS], memory_order_relaxed);
}

/* The neigh for a flow. */
static inline uint32_t ecmp_pick(const struct groups *groups, uint32_t index, uint32_t hash)
{
	const struct ecmp_set *ecmp = &groups->ecmp_sets[index];

	return ecmp->neighs[ecmp_member(ecmp, hash)];
}
