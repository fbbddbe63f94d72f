#include "config/describe.h"

#include <time.h>

#include "config/keys.h"
#include "policy/protocols.h"

static json_t *describe_time(time_t time)
{
	struct tm calendar;
	char text[32];

	strftime(text, sizeof(text), "%FT%TZ", gmtime_r(&time, &calendar));
	return time != 0 ? json_string(text) : NULL;
}

static json_t *describe_list(const struct config_key *key, const struct schema_list *list)
{
	json_t *items = list->count > 0 || key->presence != 0 ? json_array() : NULL;

	for (uint32_t i = 0; i < list->count; i++)
		json_array_append_new(items, describe_key(key->members, schema_item(key, list, i)));
	return items;
}

static json_t *describe_group(const struct config_key *keys, const void *target)
{
	json_t *group = json_object();

	for (const struct config_key *key = keys; key->name != NULL; key++) {
		json_t *value = describe_key(key, target);

		if (value != NULL)
			json_object_set_new(group, key->name, value);
	}
	return group;
}

json_t *describe_key(const struct config_key *key, const void *target)
{
	const void *field = (const char *)target + key->offset;
	const uint32_t *number = field;
	const char *const *text = field;
	const struct prefix *prefix = field;

	if (!schema_is_present(key, target))
		return NULL;
	switch (key->kind) {
	case KIND_TEXT:
		return *text != NULL ? json_string(*text) : NULL;
	case KIND_SECRET:
		return *text != NULL ? json_string("(secret)") : NULL;
	case KIND_NUMBER:
		return *number >= key->least && *number <= key->most ? json_integer(*number) : NULL;
	case KIND_BOOLEAN:
		return json_boolean(*(const bool *)field);
	case KIND_CHOICE:
		return json_string(key->choices[*number]);
	case KIND_ADDRESS:
		return *number != 0 ? json_string(ADDRESS_TEXT(*number)) : NULL;
	case KIND_ID:
		return json_string(ADDRESS_TEXT(*number));
	case KIND_PREFIX:
		return json_string(PREFIX_TEXT(*prefix));
	case KIND_INTERFACE_ADDRESS:
		return prefix->length > 0 ? json_string(PREFIX_TEXT(*prefix)) : NULL;
	case KIND_PREFIX_PATTERN:
		return json_string(PATTERN_TEXT(*(const struct prefix_pattern *)field));
	case KIND_ROUTE_PROTOCOL:
		return route_protocol_name(*number) != NULL
			       ? json_string(route_protocol_name(*number))
			       : json_integer(*number);
	case KIND_MAC:
		return mac_is_zero(field) ? NULL : json_string(MAC_TEXT(field));
	case KIND_TIME:
		return describe_time(*(const int64_t *)field);
	case KIND_GROUP:
		return describe_group(key->members, field);
	default:
		return describe_list(key, field);
	}
}

json_t *describe_config(const struct config *config)
{
	struct config brief = *config;
	json_t *interface;
	size_t index;

	brief.static_routes.count = brief.filters.count = 0;

	json_t *all = describe_group(config_keys, &brief);

	json_array_foreach(json_object_get(all, "interfaces"), index, interface) {
		const struct interface_config *entry = &config->interfaces.items[index];

		/* A loopback may not have the key. */
		if (entry->device == NULL)
			json_object_del(interface, "driver");
		/* It follows Linux's flags. */
		if (interface_is_kernel(entry) && !entry->has_network)
			json_object_del(json_object_get(interface, "ospf"), "network");
	}
	return all;
}

json_t *describe_static_route(const struct static_route_config *route)
{
	return describe_group(static_route_keys, route);
}

json_t *describe_rule(const struct filter_rule *rule)
{
	return describe_group(rule_keys, rule);
}
