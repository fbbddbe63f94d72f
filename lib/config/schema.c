#include "config/schema.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <time.h>

#include "base/address.h"
#include "base/text.h"
#include "config/suggest.h"
#include "config/tokens.h"
#include "config/tree.h"
#include "policy/pattern.h"
#include "policy/protocols.h"

#define LONGEST_VALUE 4096

size_t schema_field_size(const struct config_key *key)
{
	static const size_t sizes[] = {
		[KIND_TEXT] = sizeof(char *),
		[KIND_SECRET] = sizeof(char *),
		[KIND_NUMBER] = sizeof(uint32_t),
		[KIND_BOOLEAN] = sizeof(bool),
		[KIND_CHOICE] = sizeof(uint32_t),
		[KIND_ADDRESS] = sizeof(uint32_t),
		[KIND_ID] = sizeof(uint32_t),
		[KIND_PREFIX] = sizeof(struct prefix),
		[KIND_MAC] = sizeof(struct mac),
		[KIND_INTERFACE_ADDRESS] = sizeof(struct prefix),
		[KIND_TIME] = sizeof(int64_t),
		[KIND_LIST] = sizeof(struct schema_list),
		[KIND_PREFIX_PATTERN] = sizeof(struct prefix_pattern),
		[KIND_ROUTE_PROTOCOL] = sizeof(uint32_t),
	};

	return sizes[key->kind];
}

/* One value on its way into a field. */
struct value {
	const struct config_key *key;
	const char *text;
	void *field;
	struct faults *faults;
	uint32_t line;
};

#define refuse(value, format, ...) \
	fault_at((value)->faults, (value)->line, "%s: " format, \
		 (value)->key->name __VA_OPT__(, ) __VA_ARGS__)

static void read_text(const struct value *value)
{
	size_t length = strlen(value->text);

	if (length < value->key->least || length > value->key->most) {
		refuse(value, "it has %zu characters, and must have %u to %u", length,
		       value->key->least, value->key->most);
		return;
	}
	free(*(char **)value->field);
	*(char **)value->field = memory_copy(value->text, length + 1);
}

static bool parse_integer(const char *text, long long *number)
{
	char *end;

	*number = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
	return end != text && end[strspn(end, "L")] == '\0';
}

static void read_number(const struct value *value)
{
	long long number;

	if (!parse_integer(value->text, &number))
		refuse(value, "\"%s\" is not a whole number", value->text);
	else if (number < value->key->least || number > value->key->most)
		refuse(value, "%s is out of range; it must be %u to %u", value->text,
		       value->key->least, value->key->most);
	else
		*(uint32_t *)value->field = (uint32_t)number;
}

static void read_boolean(const struct value *value)
{
	bool is_true = strcasecmp(value->text, "true") == 0;

	if (is_true || strcasecmp(value->text, "false") == 0)
		*(bool *)value->field = is_true;
	else
		refuse(value, "\"%s\" is neither true nor false", value->text);
}

static void read_choice(const struct value *value)
{
	char valid[256] = "";

	for (unsigned int i = 0; value->key->choices[i] != NULL; i++) {
		size_t used = strlen(valid);

		if (strcasecmp(value->text, value->key->choices[i]) == 0) {
			*(unsigned int *)value->field = i;
			return;
		}
		snprintf(valid + used, sizeof(valid) - used, "%s\"%s\"", i > 0 ? ", " : "",
			 value->key->choices[i]);
	}
	refuse(value, "\"%s\" is not one of %s", value->text, valid);
}

static void read_address(const struct value *value)
{
	ipv4_t address;

	if (!address_parse(value->text, &address))
		refuse(value, "\"%s\" is not an IPv4 address, such as \"192.0.2.1\"", value->text);
	else if (!address_is_unicast(address))
		refuse(value, "\"%s\" cannot be a host's address", value->text);
	else
		*(uint32_t *)value->field = address;
}

static void read_id(const struct value *value)
{
	long long number;
	uint32_t id;

	if (parse_integer(value->text, &number)) {
		read_number(value);
	} else if (!address_parse(value->text, &id)) {
		refuse(value, "\"%s\" is neither a number nor dotted, such as \"0.0.0.1\"",
		       value->text);
	} else if (id < value->key->least) {
		refuse(value, "\"%s\" is reserved", value->text);
	} else {
		*(uint32_t *)value->field = id;
	}
}

static void read_prefix(const struct value *value)
{
	bool is_interface = value->key->kind == KIND_INTERFACE_ADDRESS;
	struct prefix prefix;

	if (strchr(value->text, ':') != NULL)
		refuse(value, "\"%s\": IPv6 is not supported yet", value->text);
	else if (!prefix_parse(value->text, &prefix))
		refuse(value, "\"%s\" is not an IPv4 address with a prefix length, such as \"%s\"",
		       value->text, is_interface ? "192.0.2.1/24" : "192.0.2.0/24");
	else if (!is_interface && (prefix.address & ~mask_of(prefix.length)) != 0)
		refuse(value, "\"%s\" has host bits set; did you mean \"%s\"?", value->text,
		       PREFIX_TEXT(prefix_of(prefix.address, prefix.length)));
	else if (is_interface && (!address_is_unicast(prefix.address) || prefix.length == 0 ||
				  prefix_is_broadcast(prefix, prefix.address)))
		refuse(value, "\"%s\" cannot be a host's address on that subnet", value->text);
	else
		*(struct prefix *)value->field = prefix;
}

static void read_pattern(const struct value *value)
{
	struct prefix_pattern pattern;
	const char *problem = pattern_parse(value->text, &pattern);

	if (problem != NULL) {
		refuse(value, "\"%s\" %s", value->text, problem);
	} else if ((pattern.prefix.address & ~mask_of(pattern.prefix.length)) != 0) {
		pattern.prefix = prefix_of(pattern.prefix.address, pattern.prefix.length);
		refuse(value, "\"%s\" has host bits set; did you mean \"%s\"?", value->text,
		       PATTERN_TEXT(pattern));
	} else {
		*(struct prefix_pattern *)value->field = pattern;
	}
}

static void read_route_protocol(const struct value *value)
{
	long long number;

	if (parse_integer(value->text, &number))
		read_number(value);
	else if (!route_protocol_number(value->text, value->field))
		refuse(value,
		       "\"%s\" is neither a number nor a name such as \"bgp\", \"bird\", "
		       "\"boot\" or \"static\"; `ip -N route` shows a route's number",
		       value->text);
}

static void read_mac(const struct value *value)
{
	struct mac mac;

	if (!mac_parse(value->text, &mac))
		refuse(value, "\"%s\" is not an Ethernet address, such as \"02:00:00:00:00:01\"",
		       value->text);
	else if (mac_is_zero(&mac) || (mac_is_group(mac.bytes) && !value->key->may_be_multicast))
		refuse(value, "\"%s\" cannot be one station's address", value->text);
	else
		*(struct mac *)value->field = mac;
}

static void read_time(const struct value *value)
{
	struct tm calendar = { 0 };
	const char *end = strptime(value->text, "%Y-%m-%dT%H:%M:%SZ", &calendar);
	int day = calendar.tm_mday;
	time_t time = timegm(&calendar);

	if (end == NULL || *end != '\0' || time <= 0 || calendar.tm_mday != day)
		refuse(value, "\"%s\" is not a time in UTC, such as \"2030-01-31T18:00:00Z\"",
		       value->text);
	else
		*(int64_t *)value->field = time;
}

static void (*const readers[])(const struct value *value) = {
	[KIND_TEXT] = read_text,
	[KIND_SECRET] = read_text,
	[KIND_NUMBER] = read_number,
	[KIND_BOOLEAN] = read_boolean,
	[KIND_CHOICE] = read_choice,
	[KIND_ADDRESS] = read_address,
	[KIND_ID] = read_id,
	[KIND_PREFIX] = read_prefix,
	[KIND_MAC] = read_mac,
	[KIND_INTERFACE_ADDRESS] = read_prefix,
	[KIND_TIME] = read_time,
	[KIND_PREFIX_PATTERN] = read_pattern,
	[KIND_ROUTE_PROTOCOL] = read_route_protocol,
};

static const char *trim(const char *text, char trimmed[LONGEST_VALUE + 2])
{
	snprintf(trimmed, LONGEST_VALUE + 2, "%s", text + strspn(text, " \t"));
	for (size_t end = strlen(trimmed); end > 0 && isblank((unsigned char)trimmed[end - 1]);)
		trimmed[--end] = '\0';
	return trimmed;
}

/* The order of the fault that says that this value lacks its quotes, or 0. */
static uint32_t fault_of_quotes(const config_setting_t *setting, const struct faults *faults)
{
	const char *text = config_setting_get_string(setting);

	return faults->count > 0 && text != NULL && text[0] == UNQUOTED_MARK &&
			       strchr(text, ' ') != NULL
		       ? (uint32_t)strtoul(text + 1, NULL, 10)
		       : 0;
}

static void read_scalar(struct value value, const config_setting_t *setting)
{
	enum key_kind kind = value.key->kind;
	char trimmed[LONGEST_VALUE + 2];

	if (config_setting_is_aggregate(setting)) {
		refuse(&value, "it takes a single value, without brackets");
		return;
	}

	bool is_boolean = config_setting_type(setting) == CONFIG_TYPE_BOOL;
	const char *text = config_setting_get_string(setting);

	if (is_boolean)
		text = config_setting_get_bool(setting) ? "true" : "false";
	else if (fault_of_quotes(setting, value.faults) != 0)
		text = strchr(text, ' ') + 1;

	bool is_number = text[0] == NUMBER_MARK;

	value.text = kind == KIND_SECRET ? text : trim(text + is_number, trimmed);
	if ((kind == KIND_TEXT || kind == KIND_SECRET) && (is_boolean || is_number))
		refuse(&value, "it takes a string in double quotes");
	else if (kind == KIND_TEXT && !text_is_printable(value.text))
		refuse(&value, "it holds a control character");
	else
		readers[kind](&value);
}

static bool is_among(const struct config_key *keys, const char *name)
{
	while (keys->name != NULL && strcmp(keys->name, name) != 0)
		keys++;
	return keys->name != NULL;
}

static void refuse_if_unknown(const struct config_key *keys, const config_setting_t *setting,
			      struct faults *faults)
{
	const char *name = config_setting_name(setting);

	if (is_among(keys, name) || strchr(name, REPEAT_MARK) != NULL)
		return;

	/* Each of a million routes may have the slip, and only the first are shown. */
	const struct suggestion suggestion =
		faults->count < MAX_FAULTS ? suggest_key(keys, name) : (struct suggestion){ 0 };

	fault_at(faults, config_setting_source_line(setting), "unknown key \"%.64s\"%s", name,
		 suggestion.advice);
	faults_retract(faults, fault_of_quotes(setting, faults));
	if (suggestion.key != NULL)
		tree_cast_doubt(setting, suggestion.key->name);
}

static void read_key(const struct config_key *key, const config_setting_t *setting, void *target,
		     struct faults *faults);

static void read_list(const struct value *value, const config_setting_t *setting)
{
	const struct config_key *key = value->key;
	struct schema_list *list = value->field;
	uint32_t count = (uint32_t)config_setting_length(setting);

	if (!config_setting_is_list(setting)) {
		refuse(value, "it takes a list: %s",
		       key->members->kind == KIND_GROUP ? "( { ... }, { ... } )" : "[ ..., ... ]");
		return;
	}
	if (count > key->most) {
		refuse(value, "it has %u items, and the limit is %u", count, key->most);
		return;
	}
	*list = (struct schema_list){ memory_zeroed(count, key->item_size), count, count };
	for (uint32_t i = 0; i < count; i++)
		read_key(key->members, config_setting_get_elem(setting, i),
			 schema_item(key, list, i), value->faults);
}

/* A refusal shows how the value is written, so it needs no word about quotes beside it. */
static void note_refusal(const struct config_key *key, const config_setting_t *setting,
			 struct faults *faults)
{
	tree_cast_doubt(setting, key->name);
	if (key->kind != KIND_TEXT && key->kind != KIND_SECRET)
		faults_retract(faults, fault_of_quotes(setting, faults));
}

/* `setting` is NULL where the key is absent. */
static void read_key(const struct config_key *key, const config_setting_t *setting, void *target,
		     struct faults *faults)
{
	struct value value = {
		.key = key,
		.text = key->fallback,
		.field = (char *)target + key->offset,
		.faults = faults,
		.line = setting != NULL ? config_setting_source_line(setting) : 0,
	};
	const uint32_t faults_before = faults->count;

	if (key->presence != 0)
		((bool *)target)[key->presence] = setting != NULL;
	if (key->kind == KIND_GROUP) {
		bool is_group = setting != NULL && config_setting_is_group(setting);

		if (setting != NULL && !is_group)
			refuse(&value, "it takes a group: { key = value; ... }");
		schema_read(key->members, is_group ? setting : NULL, value.field, faults);
	} else if (key->kind == KIND_LIST) {
		if (setting != NULL)
			read_list(&value, setting);
	} else {
		if (key->fallback != NULL)
			readers[key->kind](&value);
		if (setting != NULL)
			read_scalar(value, setting);
	}
	if (setting != NULL && faults->count > faults_before)
		note_refusal(key, setting, faults);
}

void schema_read(const struct config_key *keys, const config_setting_t *group, void *target,
		 struct faults *faults)
{
	for (int i = 0; group != NULL && i < config_setting_length(group); i++)
		refuse_if_unknown(keys, config_setting_get_elem(group, (unsigned int)i), faults);
	for (const struct config_key *key = keys; key->name != NULL; key++) {
		const config_setting_t *setting =
			group != NULL ? config_setting_get_member(group, key->name) : NULL;

		if (group != NULL && setting == NULL && key->is_required &&
		    !tree_is_in_doubt(group, key->name))
			fault_at(faults, GREATER(config_setting_source_line(group), 1),
				 "the key \"%s\" is missing", key->name);
		read_key(key, setting, target, faults);
	}
}

static void free_key(const struct config_key *key, void *target)
{
	void *field = (char *)target + key->offset;
	struct schema_list *list = field;

	if (key->kind == KIND_TEXT || key->kind == KIND_SECRET) {
		free(*(char **)field);
	} else if (key->kind == KIND_GROUP) {
		schema_free(key->members, field);
	} else if (key->kind == KIND_LIST) {
		for (uint32_t i = 0; i < list->count; i++)
			free_key(key->members, schema_item(key, list, i));
		free(list->items);
	}
}

void schema_free(const struct config_key *keys, void *target)
{
	for (const struct config_key *key = keys; key->name != NULL; key++)
		free_key(key, target);
}
