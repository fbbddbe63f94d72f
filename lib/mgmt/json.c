#include "mgmt/json.h"

#include <string.h>

json_t *json_from_fields(const struct json_field *fields)
{
	json_t *object = json_object();

	for (; fields->name != NULL; fields++)
		json_object_set_new_nocheck(object, fields->name, fields->value);
	return object;
}

json_t *json_text(const char *text)
{
	json_t *string = json_string(text);

	return string != NULL ? string : json_null();
}

json_t *json_words(const char *text)
{
	json_t *words = json_array();

	for (size_t length; *text != '\0'; text += length + (text[length] == ' ')) {
		length = strcspn(text, " ");
		json_array_append_new(words, json_stringn(text, length));
	}
	return words;
}

json_t *json_mac(uint64_t packed)
{
	return packed != 0 ? json_string(MAC_TEXT(&packed)) : json_null();
}

json_t *json_count(uint64_t count)
{
	return json_integer((json_int_t)count);
}

json_t *json_address(uint32_t address)
{
	return json_string(ADDRESS_TEXT(address));
}

json_t *json_address_or_null(uint32_t address)
{
	return address != 0 ? json_address(address) : json_null();
}

json_t *json_prefix(struct prefix prefix)
{
	return json_string(PREFIX_TEXT(prefix));
}
