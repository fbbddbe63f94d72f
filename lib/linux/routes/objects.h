/*
 * Our next-hop objects in Linux. Routes with the same next hops share one that never changes. A
 * large group of the RIB has its own instead, which is changed in place and so moves all its
 * routes.
 *
 * Linux removes an object with its link, and the routes with the object. Such a one is "lost": it
 * is never given out again, so its routes come to differ from what is wanted, and are written anew.
 */
#pragma once

#include "base/bitmap.h"
#include "base/pool.h"
#include "linux/routes/batch.h"

struct object {
	uint32_t id;	/* 0 in a free record */
	uint32_t users; /* forms, the groups that it is a member of, and its owner */
	uint32_t owner; /* the RIB's group, or 0 */
	struct kernel_hop hop;
	VEC(uint32_t) members; /* IDs */
	struct map_key key;
	bool is_shared; /* it is found by its key */
	bool is_seen;	/* in the present dump, or written since that began */
	bool is_stale;	/* Linux has other members in it */
	bool is_theirs; /* another program had the ID first, so it is not ours to remove */
};

struct objects {
	struct request_batch *batch;
	uint32_t protocol;
	uint32_t first_id, next_id;
	struct bitmap taken; /* other programs' IDs, counted from `first_id` */
	uint32_t taken_count;

	struct pool records;
	struct map by_id, by_key;
	VEC(uint32_t) owned; /* IDs, by the RIB's groups */
	struct bitmap unused;
	uint32_t unused_count;
};

void objects_init(struct objects *objects, struct request_batch *batch);
void objects_free(struct objects *objects);
/* Has new objects made for this table and protocol, and gives out none of the old. */
void objects_move(struct objects *objects, uint32_t table, uint32_t protocol);

/* All take and return IDs. These two make the object if need be; it lasts while it is held. */
uint32_t objects_shared(struct objects *objects, const struct kernel_hops *hops);
uint32_t objects_own(struct objects *objects, uint32_t group, const struct kernel_hops *hops);
void objects_disown(struct objects *objects, uint32_t group);

static inline uint32_t objects_owned_by(const struct objects *objects, uint32_t group)
{
	return group < objects->owned.count ? objects->owned.items[group] : 0;
}

/* NULL if it is not ours. */
struct object *objects_find(const struct objects *objects, uint32_t id);
/* These ignore an ID that is not ours. */
void objects_hold(struct objects *objects, uint32_t id);
void objects_release(struct objects *objects, uint32_t id);
/* Returns whether it could still be given out. */
bool objects_lose(struct objects *objects, uint32_t id);
/* Removes a bounded number of those that nothing holds. */
void objects_collect(struct objects *objects);

/* A dump. The last two return whether an object was not as it should be. */
void objects_begin_dump(struct objects *objects);
bool objects_compare(struct objects *objects, const struct kernel_object *found);
bool objects_end_dump(struct objects *objects);
