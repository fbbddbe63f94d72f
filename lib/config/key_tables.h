/* What the tables of keys are written with, and the tables that name each other. */
#pragma once

#include "config/config.h"
#include "config/keys.h"

#define MAX_TABLE_LIMIT 8000000

/* Each table defines IN as the structure that it fills. */
#define KEY(key, of_kind, field, ...) \
	{ .name = key, .kind = KIND_##of_kind, .offset = offsetof(IN, field), __VA_ARGS__ }
#define NUMBER(key, field, from, to, default, ...) \
	KEY(key, NUMBER, field, .least = from, .most = to, .fallback = default, __VA_ARGS__)
#define BOOLEAN(key, field, default) KEY(key, BOOLEAN, field, .fallback = default)
#define CHOICE(key, field, names, default, ...) \
	KEY(key, CHOICE, field, .choices = names, .fallback = default, __VA_ARGS__)
#define ITEMS(key, field, ...) \
	.item_size = sizeof(__typeof__(*((IN *)NULL)->field.items)), \
	.members = &(const struct config_key) \
	{ \
		.name = key, __VA_ARGS__ \
	}
#define GROUPS(key, field, limit, table) \
	KEY(key, LIST, field, .most = limit, \
	    ITEMS(key, field, .kind = KIND_GROUP, .members = table))
/* A group in the file whose keys fill the enclosing structure. */
#define SECTION(key, table) { .name = key, .kind = KIND_GROUP, .members = table }
/* `field` is a struct filter_use, for config_use_filter(). */
#define FILTER(key, field) KEY(key, TEXT, field.name, .least = 1, .most = 63)
/* The keys that fill a struct external_params. */
#define EXTERNAL_KEYS(field) \
	NUMBER("metric", field.metric, 0, LS_INFINITY - 1, "20"), \
		NUMBER("type", field.type, 1, 2, "2"), \
		NUMBER("tag", field.tag, 0, UINT32_MAX, "0"), \
		BOOLEAN("nssa_only", field.nssa_only, "false"), \
		BOOLEAN("clear_forwarding_address", field.clear_forwarding_address, "false")
#define PRESENCE(field) .presence = offsetof(IN, field)
#define REQUIRED .is_required = true
#define FIXED .needs_restart = true
#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define END { 0 }

extern const struct config_key interface_keys[];
extern const struct config_key interface_ospf_keys[];
extern const struct config_key external_keys[];
extern const struct config_key ospf_keys[];
extern const struct config_key filter_keys[];
extern const struct config_key redistribute_keys[];
extern const struct config_key default_route_keys[];
extern const struct config_key kernel_keys[];
