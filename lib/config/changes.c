#include "config/changes.h"

#include <string.h>

#include "base/bitmap.h"
#include "base/map.h"
#include "config/describe.h"
#include "config/keys.h"

#define PATH_SIZE 256

void changes_add(struct changes *changes, const char *setting, const char *change, json_t *old,
		 json_t *new, bool needs_restart)
{
	json_t *row = json_pack("{s:s,s:s,s:o?,s:o?,s:b}", "setting", setting, "change", change,
				"old", old, "new", new, "needs_restart", needs_restart);

	changes->restart_count += needs_restart;
	if (changes->count++ < MAX_LISTED_CHANGES || needs_restart)
		json_array_append(changes->list, row);
	json_decref(row);
}

static bool same_text(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static bool fields_equal(const struct config_key *key, const void *old, const void *new)
{
	const void *a = (const char *)old + key->offset, *b = (const char *)new + key->offset;

	if (schema_is_present(key, old) != schema_is_present(key, new))
		return false;
	if (key->kind == KIND_GROUP) {
		const struct config_key *member = key->members;

		while (member->name != NULL && fields_equal(member, a, b))
			member++;
		return member->name == NULL;
	}
	if (key->kind == KIND_TEXT || key->kind == KIND_SECRET)
		return same_text(*(char *const *)a, *(char *const *)b);
	if (key->kind != KIND_LIST)
		return memcmp(a, b, schema_field_size(key)) == 0;

	const struct schema_list *first = a, *second = b;
	bool are_equal = first->count == second->count;

	for (uint32_t i = 0; are_equal && i < first->count; i++)
		are_equal = fields_equal(key->members, schema_item(key, first, i),
					 schema_item(key, second, i));
	return are_equal;
}

/* An item of a list is known by its first key: its name, prefix, address or ID. */
static struct map_key identity_of(const struct config_key *first, const char *item)
{
	uint64_t hash = 0;

	memcpy(&hash, item + first->offset, schema_field_size(first));
	if (first->kind == KIND_TEXT) {
		const char *text = *(char *const *)(item + first->offset);

		hash = hash_text(text, strlen(text));
	}
	return (struct map_key){ .a = (uint32_t)hash, .b = (uint32_t)(hash >> 32) };
}

/* A prefix may have several static routes. The nth of the old then goes with the nth of the new. */
static struct map_key count_identity(struct map *counts, const struct config_key *first,
				     const char *item)
{
	struct map_key key = identity_of(first, item);

	key.c = (*map_place(counts, key))++;
	return key;
}

static const char *item_path(char text[PATH_SIZE], const char *path, const struct config_key *first,
			     const void *item)
{
	json_t *name = describe_key(first, item);

	if (json_is_string(name))
		snprintf(text, PATH_SIZE, "%.160s[%.80s]", path, json_string_value(name));
	else
		snprintf(text, PATH_SIZE, "%.160s[%u]", path, (uint32_t)json_integer_value(name));
	json_decref(name);
	return text;
}

static void compare_group(struct changes *changes, const char *path, const struct config_key *keys,
			  const void *old, const void *new);

static void compare_items(struct changes *changes, const char *path, const struct config_key *key,
			  const struct schema_list *old, const struct schema_list *new)
{
	const struct config_key *keys = key->members->members;
	struct map places = { 0 }, counts = { 0 };
	struct bitmap matched = { 0 };
	char text[PATH_SIZE];

	for (uint32_t i = 0; i < old->count; i++)
		map_put(&places, count_identity(&counts, keys, schema_item(key, old, i)), i + 1);
	map_free(&counts);
	for (uint32_t i = 0; i < new->count; i++) {
		const void *item = schema_item(key, new, i);
		const uint32_t match = map_get(&places, count_identity(&counts, keys, item));

		item_path(text, path, keys, item);
		bitmap_add(&matched, match);
		if (match == 0)
			changes_add(changes, text, "added", NULL, NULL, false);
		else
			compare_group(changes, text, keys, schema_item(key, old, match - 1), item);
	}
	for (uint32_t i = 0; i < old->count; i++)
		if (!bitmap_has(&matched, i + 1))
			changes_add(changes, item_path(text, path, keys, schema_item(key, old, i)),
				    "removed", NULL, NULL, false);
	map_free(&places);
	map_free(&counts);
	bitmap_free(&matched);
}

/* Items are numbered from 1. Those that are the same at either end are left out. */
static void compare_ordered(struct changes *changes, const char *path, const struct config_key *key,
			    const struct schema_list *old, const struct schema_list *new)
{
	uint32_t first = 0, old_end = old->count, new_end = new->count;
	char text[PATH_SIZE];

	while (first < LESSER(old_end, new_end) &&
	       fields_equal(key->members, schema_item(key, old, first),
			    schema_item(key, new, first)))
		first++;
	for (; first < LESSER(old_end, new_end) &&
	       fields_equal(key->members, schema_item(key, old, old_end - 1),
			    schema_item(key, new, new_end - 1));
	     new_end--)
		old_end--;
	for (uint32_t i = first; i < GREATER(old_end, new_end); i++) {
		snprintf(text, sizeof(text), "%.200s[%u]", path, i + 1);
		if (i < LESSER(old_end, new_end))
			compare_group(changes, text, key->members->members,
				      schema_item(key, old, i), schema_item(key, new, i));
		else
			changes_add(changes, text, i < new_end ? "added" : "removed", NULL, NULL,
				    false);
	}
}

static struct map_key pattern_key(const struct prefix_pattern *pattern)
{
	return (struct map_key){ pattern->prefix.address, pattern->prefix.length,
				 (uint32_t)pattern->shortest << 16 | pattern->longest };
}

/* A list of patterns may be long, and its order means nothing. */
static void list_patterns_only_in(struct changes *changes, const char *path, const char *change,
				  const struct schema_list *list, const struct schema_list *other)
{
	const struct prefix_pattern *ours = (const void *)list->items,
				    *theirs = (const void *)other->items;
	struct map known = { 0 };
	char text[PATH_SIZE];

	for (uint32_t i = 0; i < other->count; i++)
		map_put(&known, pattern_key(&theirs[i]), 1);
	for (uint32_t i = 0; i < list->count; i++) {
		if (map_get(&known, pattern_key(&ours[i])) != 0)
			continue;
		snprintf(text, sizeof(text), "%.200s[%s]", path, PATTERN_TEXT(ours[i]));
		changes_add(changes, text, change, NULL, NULL, false);
	}
	map_free(&known);
}

static void compare_key(struct changes *changes, const char *parent, const struct config_key *key,
			const void *old, const void *new)
{
	const void *a = (const char *)old + key->offset, *b = (const char *)new + key->offset;
	const bool has_items = key->kind == KIND_LIST && key->members->kind == KIND_GROUP;
	const bool has_patterns =
		key->kind == KIND_LIST && key->members->kind == KIND_PREFIX_PATTERN;
	char path[PATH_SIZE];

	if (key->kind != KIND_GROUP && !has_items && fields_equal(key, old, new))
		return;
	snprintf(path, sizeof(path), "%.200s%s%.40s", parent, *parent != '\0' ? "." : "",
		 key->name);
	if (has_patterns && schema_is_present(key, old) == schema_is_present(key, new)) {
		list_patterns_only_in(changes, path, "added", b, a);
		list_patterns_only_in(changes, path, "removed", a, b);
		return;
	}
	if (has_items)
		(key->is_ordered ? compare_ordered : compare_items)(changes, path, key, a, b);
	else if (key->kind != KIND_GROUP && !has_patterns)
		changes_add(changes, path, "changed", describe_key(key, old),
			    describe_key(key, new), key->needs_restart);
	else if (schema_is_present(key, old) != schema_is_present(key, new))
		changes_add(changes, path, schema_is_present(key, new) ? "added" : "removed", NULL,
			    NULL, false);
	else if (schema_is_present(key, new))
		compare_group(changes, path, key->members, a, b);
}

static void compare_group(struct changes *changes, const char *path, const struct config_key *keys,
			  const void *old, const void *new)
{
	for (const struct config_key *key = keys; key->name != NULL; key++)
		compare_key(changes, path, key, old, new);
}

struct changes changes_between(const struct config *old, const struct config *new)
{
	struct changes changes = { .list = json_array() };

	compare_group(&changes, "", config_keys, old, new);
	return changes;
}

static void swap_fixed(const struct config_key *keys, char *a, char *b)
{
	for (const struct config_key *key = keys; key->name != NULL; key++) {
		struct schema_list kept; /* the largest of fields */

		if (key->kind == KIND_GROUP)
			swap_fixed(key->members, a + key->offset, b + key->offset);
		if (!key->needs_restart)
			continue;
		memcpy(&kept, a + key->offset, schema_field_size(key));
		memcpy(a + key->offset, b + key->offset, schema_field_size(key));
		memcpy(b + key->offset, &kept, schema_field_size(key));
	}
}

void changes_swap_fixed(struct config *running, struct config *new)
{
	swap_fixed(config_keys, (char *)running, (char *)new);
}
