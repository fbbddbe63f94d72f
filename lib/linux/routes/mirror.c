#include "linux/routes/mirror.h"

#include <string.h>

static struct map_key key_of(uint32_t number)
{
	return (struct map_key){ .a = number };
}

const struct mirrored *mirror_find(const struct mirror_table *table, uint32_t number)
{
	const uint32_t index = map_get(&table->by_number, key_of(number));

	return index != 0 ? pool_at(&table->records, index) : NULL;
}

static void remove_at(struct mirror_table *table, uint32_t index)
{
	struct mirrored *record = pool_at(&table->records, index);

	map_remove(&table->by_number, key_of(record->number));
	vec_free(&record->members);
	pool_give(&table->records, index);
}

static bool are_same(const struct mirrored *a, const struct mirrored *b)
{
	return a->is_up == b->is_up && a->is_blackhole == b->is_blackhole &&
	       strcmp(a->name, b->name) == 0 && memcmp(&a->hop, &b->hop, sizeof(a->hop)) == 0 &&
	       vec_equal(&a->members, &b->members);
}

static struct mirrored record_of(const struct news *news)
{
	struct mirrored record = { .is_seen = true };

	if (news->kind == NEWS_OF_LINK) {
		record.number = news->link.ifindex;
		record.is_up = news->link.is_up;
		memcpy(record.name, news->link.name, sizeof(record.name));
		return record;
	}
	record.number = news->object.id;
	record.protocol = news->object.protocol;
	record.is_blackhole = news->object.is_blackhole;
	record.hop = news->object.hop;
	for (uint32_t i = 0; i < news->object.member_count; i++)
		vec_push(&record.members, news->object.members[i]);
	return record;
}

bool mirror_take(struct mirror *mirror, const struct news *news)
{
	struct mirror_table *table = news->kind == NEWS_OF_LINK ? &mirror->links : &mirror->objects;
	struct mirrored fresh = record_of(news);
	uint32_t index = map_get(&table->by_number, key_of(fresh.number));
	const bool has_changed = index != 0 && (news->is_removal ||
						!are_same(pool_at(&table->records, index), &fresh));

	if (index != 0)
		remove_at(table, index);
	if (news->is_removal || table->records.count >= MAX_MIRRORED) {
		vec_free(&fresh.members);
		return has_changed;
	}
	index = pool_take(&table->records);
	map_put(&table->by_number, key_of(fresh.number), index);
	*(struct mirrored *)pool_at(&table->records, index) = fresh;
	return has_changed;
}

bool mirror_loses_member(const struct mirror *mirror, const struct news *news, uint32_t protocol)
{
	if (news->kind != NEWS_OF_LINK || (!news->is_removal && news->link.is_up))
		return false;
	for (uint32_t index = 1; index < mirror->objects.records.end; index++) {
		const struct mirrored *group = pool_at(&mirror->objects.records, index);

		if (group->protocol == protocol)
			continue;
		vec_each(id, &group->members) {
			const struct mirrored *member = mirror_find(&mirror->objects, *id);

			if (member != NULL && member->hop.ifindex == news->link.ifindex)
				return true;
		}
	}
	return false;
}

void mirror_begin_dump(struct mirror_table *table)
{
	for (uint32_t index = 1; index < table->records.end; index++)
		((struct mirrored *)pool_at(&table->records, index))->is_seen = false;
}

void mirror_end_dump(struct mirror_table *table)
{
	for (uint32_t index = 1; index < table->records.end; index++) {
		const struct mirrored *record = pool_at(&table->records, index);

		if (record->number != 0 && !record->is_seen)
			remove_at(table, index);
	}
}

bool mirror_hops(const struct mirror *mirror, uint32_t id, struct kernel_hops *hops)
{
	const struct mirrored *object = mirror_find(&mirror->objects, id);
	bool is_blackhole = false;

	hops->count = 0;
	for (uint32_t i = 0; object != NULL && i < GREATER(object->members.count, 1); i++) {
		const struct mirrored *member =
			object->members.count > 0
				? mirror_find(&mirror->objects, object->members.items[i])
				: object;

		if (member != NULL && member->is_blackhole)
			is_blackhole = true;
		else if (member != NULL && member->hop.ifindex != 0)
			hops->list[hops->count++] = member->hop;
	}
	return is_blackhole;
}

void mirror_init(struct mirror *mirror)
{
	*mirror = (struct mirror){ .links.records = POOL_OF(struct mirrored),
				   .objects.records = POOL_OF(struct mirrored) };
}

static void free_table(struct mirror_table *table)
{
	mirror_begin_dump(table);
	mirror_end_dump(table);
	pool_free(&table->records);
	map_free(&table->by_number);
}

void mirror_free(struct mirror *mirror)
{
	free_table(&mirror->links);
	free_table(&mirror->objects);
}
