#include "linux/routes/objects.h"

#include <string.h>

/*
 * IDs are the whole namespace's. zebra counts up from the highest below 25 million, and marks kinds
 * in the top four bits. Each table has a range between, which a later process finds again.
 */
#define FIRST_ID 89000000
#define IDS_PER_RANGE 1000000
#define RANGE_COUNT 128

#define COLLECTED_PER_BATCH 16

static struct map_key id_key(uint32_t id)
{
	return (struct map_key){ .a = id };
}

static struct object *object_at(const struct objects *objects, uint32_t index)
{
	return pool_at(&objects->records, index);
}

struct object *objects_find(const struct objects *objects, uint32_t id)
{
	const uint32_t index = map_get(&objects->by_id, id_key(id));

	return index != 0 ? object_at(objects, index) : NULL;
}

void objects_hold(struct objects *objects, uint32_t id)
{
	const uint32_t index = map_get(&objects->by_id, id_key(id));

	if (index != 0 && object_at(objects, index)->users++ == 0)
		objects->unused_count -= bitmap_remove(&objects->unused, index);
}

void objects_release(struct objects *objects, uint32_t id)
{
	const uint32_t index = map_get(&objects->by_id, id_key(id));

	if (index != 0 && --object_at(objects, index)->users == 0)
		objects->unused_count += bitmap_add(&objects->unused, index);
}

static struct object *record(struct objects *objects, uint32_t id)
{
	const uint32_t index = pool_take(&objects->records);

	map_put(&objects->by_id, id_key(id), index);
	objects->unused_count += bitmap_add(&objects->unused, index);
	*object_at(objects, index) = (struct object){ .id = id, .is_seen = true };
	return object_at(objects, index);
}

/* The RIB has far fewer groups and next hops than a range has IDs; past it they only spill over. */
static struct object *create(struct objects *objects)
{
	uint32_t id;

	do {
		objects->next_id =
			(objects->next_id + 1) % GREATER(IDS_PER_RANGE, 2 * objects->records.count);
		id = objects->first_id + objects->next_id;
	} while (objects_find(objects, id) != NULL ||
		 bitmap_has(&objects->taken, objects->next_id));
	return record(objects, id);
}

static void set_members(struct objects *objects, struct object *group,
			const struct kernel_object *with)
{
	for (uint32_t i = 0; i < with->member_count; i++)
		objects_hold(objects, with->members[i]);
	vec_each(member, &group->members)
		objects_release(objects, *member);
	group->members.count = 0;
	for (uint32_t i = 0; i < with->member_count; i++)
		vec_push(&group->members, with->members[i]);
}

static bool is_like(const struct object *object, const struct kernel_object *other)
{
	return object->members.count == other->member_count && !other->is_blackhole &&
	       memcmp(&object->hop, &other->hop, sizeof(other->hop)) == 0 &&
	       (other->member_count == 0 || memcmp(object->members.items, other->members,
						   other->member_count * sizeof(uint32_t)) == 0);
}

static void write_object(struct objects *objects, struct object *object, struct kernel_object *with,
			 bool replaces)
{
	with->id = object->id;
	with->protocol = objects->protocol;
	object->hop = with->hop;
	object->is_seen = true;
	object->is_stale = false;
	set_members(objects, object, with);
	batch_set_object(objects->batch, with, replaces);
}

static uint32_t share(struct objects *objects, struct map_key key, struct kernel_object *with)
{
	struct object *object = create(objects);

	object->key = key;
	object->is_shared = true;
	map_put(&objects->by_key, key, object->id);
	write_object(objects, object, with, false);
	return object->id;
}

static uint32_t single_for(struct objects *objects, struct kernel_hop hop)
{
	const struct map_key key = { hop.ifindex, hop.gateway, 0 };
	const uint32_t id = map_get(&objects->by_key, key);

	return id != 0 ? id : share(objects, key, &(struct kernel_object){ .hop = hop });
}

static void group_for(struct objects *objects, const struct kernel_hops *hops,
		      struct kernel_object *group)
{
	*group = (struct kernel_object){ .member_count = hops->count };
	for (uint32_t i = 0; i < hops->count; i++)
		group->members[i] = single_for(objects, hops->list[i]);
}

uint32_t objects_shared(struct objects *objects, const struct kernel_hops *hops)
{
	struct kernel_object group;

	if (hops->count == 1)
		return single_for(objects, hops->list[0]);
	group_for(objects, hops, &group);

	const struct map_key key = words_key(group.members, group.member_count * sizeof(uint32_t));
	const uint32_t id = map_get(&objects->by_key, key);

	return id != 0 ? id : share(objects, key, &group);
}

/* Even with one next hop it is a group, since Linux will not turn the one kind into the other. */
uint32_t objects_own(struct objects *objects, uint32_t group, const struct kernel_hops *hops)
{
	struct object *object = objects_find(objects, objects_owned_by(objects, group));
	struct kernel_object wanted;

	group_for(objects, hops, &wanted);
	if (object == NULL) {
		object = create(objects);
		object->owner = group;
		vec_cover(&objects->owned, group);
		objects->owned.items[group] = object->id;
		objects_hold(objects, object->id);
		write_object(objects, object, &wanted, false);
	} else if (object->is_stale || !is_like(object, &wanted)) {
		write_object(objects, object, &wanted, true);
	}
	return object->id;
}

void objects_disown(struct objects *objects, uint32_t group)
{
	objects_lose(objects, objects_owned_by(objects, group));
}

bool objects_lose(struct objects *objects, uint32_t id)
{
	struct object *object = objects_find(objects, id);

	if (object == NULL || (!object->is_shared && object->owner == 0))
		return false;
	if (object->is_shared) {
		map_remove(&objects->by_key, object->key);
	} else {
		objects->owned.items[object->owner] = 0;
		objects_release(objects, id);
	}
	object->is_shared = false;
	object->owner = 0;
	return true;
}

void objects_collect(struct objects *objects)
{
	for (int count = 0; count < COLLECTED_PER_BATCH && objects->unused_count > 0; count++) {
		const uint32_t index = bitmap_next(&objects->unused, 0);
		struct object *object = object_at(objects, index);

		if (!object->is_theirs)
			batch_remove_object(objects->batch, object->id);
		objects_lose(objects, object->id);
		set_members(objects, object, &(struct kernel_object){ 0 });
		vec_free(&object->members);
		map_remove(&objects->by_id, id_key(object->id));
		objects->unused_count -= bitmap_remove(&objects->unused, index);
		pool_give(&objects->records, index);
	}
}

void objects_begin_dump(struct objects *objects)
{
	for (uint32_t index = 1; index < objects->records.end; index++)
		object_at(objects, index)->is_seen = false;
}

static bool is_in_range(const struct objects *objects, uint32_t id)
{
	return id - objects->first_id < IDS_PER_RANGE;
}

/* One of an earlier process lasts as long as its routes do. So do its members, which may come
 * later. */
static void adopt(struct objects *objects, const struct kernel_object *found)
{
	struct object *object = objects_find(objects, found->id);

	if (object == NULL)
		object = record(objects, found->id);
	for (uint32_t i = 0; i < found->member_count; i++) {
		if (!is_in_range(objects, found->members[i]))
			return;
		if (objects_find(objects, found->members[i]) == NULL)
			record(objects, found->members[i]);
	}
	set_members(objects, object, found);
}

bool objects_compare(struct objects *objects, const struct kernel_object *found)
{
	struct object *object = objects_find(objects, found->id);

	if (object == NULL || (!object->is_shared && object->owner == 0)) {
		if (!is_in_range(objects, found->id))
			return false;
		if (found->protocol == objects->protocol)
			adopt(objects, found);
		else if (object == NULL && objects->taken_count < IDS_PER_RANGE / 4)
			objects->taken_count +=
				bitmap_add(&objects->taken, found->id - objects->first_id);
		return false;
	}
	if (object->is_seen)
		return false;
	object->is_seen = true;
	if (is_like(object, found))
		return false;
	/* Changing it back costs far less than writing its routes again. */
	if (object->owner != 0 && found->member_count > 0)
		object->is_stale = true;
	else
		objects_lose(objects, found->id);
	return true;
}

bool objects_end_dump(struct objects *objects)
{
	bool has_lost = false;

	for (uint32_t index = 1; index < objects->records.end; index++)
		if (!object_at(objects, index)->is_seen)
			has_lost |= objects_lose(objects, object_at(objects, index)->id);
	return has_lost;
}

void objects_move(struct objects *objects, uint32_t table, uint32_t protocol)
{
	objects_begin_dump(objects);
	objects_end_dump(objects);
	bitmap_free(&objects->taken);
	objects->taken_count = 0;
	objects->protocol = protocol;
	objects->first_id =
		FIRST_ID +
		(uint32_t)(hash_mix((uint64_t)table << 8 | protocol) % RANGE_COUNT) * IDS_PER_RANGE;
}

void objects_init(struct objects *objects, struct request_batch *batch)
{
	*objects = (struct objects){ .batch = batch, .records = POOL_OF(struct object) };
}

void objects_free(struct objects *objects)
{
	for (uint32_t index = 1; index < objects->records.end; index++)
		vec_free(&object_at(objects, index)->members);
	pool_free(&objects->records);
	map_free(&objects->by_id);
	map_free(&objects->by_key);
	vec_free(&objects->owned);
	bitmap_free(&objects->unused);
	bitmap_free(&objects->taken);
}
