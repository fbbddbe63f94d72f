/*
 * Sets of next hops. Equal sets share one number, so SPF passes them on and compares them as
 * integers. Set 0 is the empty one. Past MAX_NEXT_HOPS a set keeps its lowest members.
 */
#pragma once

#include "base/address.h"
#include "base/bitmap.h"
#include "base/map.h"
#include "base/pool.h"

NUMBER_TYPE(hops_t);

struct hop_set {
	struct next_hop *hops; /* sorted */
	uint32_t count;
	uint32_t direct_count; /* those with no router to go through */
};

struct hop_sets {
	struct pool sets;
	struct map by_contents;
	struct map unions;
	uint32_t kept_last_sweep;
};

void hop_sets_init(struct hop_sets *sets);
void hop_sets_free(struct hop_sets *sets);

const struct hop_set *hops_of(const struct hop_sets *sets, hops_t set);
/* For sets that are numbered apart. */
bool hop_sets_equal(const struct hop_set *a, const struct hop_set *b);
/* The set of at least one next hop. Sorts `hops` in place. */
hops_t hops_intern(struct hop_sets *sets, struct next_hop *hops, uint32_t given);
hops_t hops_single(struct hop_sets *sets, struct next_hop hop);
hops_t hops_merge(struct hop_sets *sets, hops_t a, hops_t b);

static inline hops_t hops_union(struct hop_sets *sets, hops_t a, hops_t b)
{
	if (a == b || a == 0 || b == 0)
		return a != 0 ? a : b;
	return hops_merge(sets, a, b);
}

/* The set with `via` as the router on each directly attached network. */
hops_t hops_through(struct hop_sets *sets, hops_t set, ipv4_t via);

/* Unused sets are collected by marking the used ones. */
bool hop_sets_need_sweep(const struct hop_sets *sets);
void hop_sets_sweep(struct hop_sets *sets, const struct bitmap *used);
