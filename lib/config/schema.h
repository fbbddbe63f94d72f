/* Reads libconfig's tree into structures, as a table of keys describes them. */
#pragma once

#include <libconfig.h>

#include "config/faults.h"

enum key_kind {
	KIND_TEXT,		/* char *, trimmed; `least` and `most` bound its length */
	KIND_SECRET,		/* char *, exactly as written, and never shown */
	KIND_NUMBER,		/* uint32_t */
	KIND_BOOLEAN,		/* bool */
	KIND_CHOICE,		/* an enum, by the index of its name */
	KIND_ADDRESS,		/* uint32_t, a unicast address */
	KIND_ID,		/* uint32_t, dotted or a number */
	KIND_PREFIX,		/* struct prefix without host bits */
	KIND_INTERFACE_ADDRESS, /* struct prefix */
	KIND_PREFIX_PATTERN,	/* struct prefix_pattern */
	KIND_ROUTE_PROTOCOL,	/* uint32_t, by its name or its number */
	KIND_MAC,		/* struct mac */
	KIND_TIME,		/* int64_t, seconds since 1970 */
	KIND_GROUP,		/* `members`, whose offsets count from this key's */
	KIND_LIST,		/* a VEC of up to `most` of what `members[0]` describes */
};

struct config_key {
	const char *name; /* NULL ends a table */
	enum key_kind kind;
	bool is_required;
	bool needs_restart;
	bool may_be_multicast; /* of a MAC */
	bool is_ordered;       /* of a list of groups, which are known by their place */
	size_t offset;
	size_t presence; /* of a key that means something by being there: the offset of a bool */
	const char *fallback; /* the default, as it would be written */
	uint32_t least, most;
	const char *const *choices;
	const struct config_key *members;
	size_t item_size;
};

/* Any VEC. */
struct schema_list {
	char *items;
	uint32_t count, capacity;
};

static inline char *schema_item(const struct config_key *key, const struct schema_list *list,
				uint32_t index)
{
	return list->items + index * key->item_size;
}

static inline bool schema_is_present(const struct config_key *key, const void *target)
{
	return key->presence == 0 || ((const bool *)target)[key->presence];
}

/* Not for a group. */
size_t schema_field_size(const struct config_key *key);

/* `target` must be zeroed. A faulty value leaves its default. */
void schema_read(const struct config_key *keys, const config_setting_t *group, void *target,
		 struct faults *faults);
void schema_free(const struct config_key *keys, void *target);
