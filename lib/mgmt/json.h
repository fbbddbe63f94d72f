/* Writing our values as JSON. */
#pragma once

#include <jansson.h>

#include "base/address.h"

struct json_field {
	const char *name; /* NULL ends a list */
	json_t *value;
};

/* An object of { name, value } pairs, in that order. It takes over the values. */
#define JSON_FIELDS(...) json_from_fields((const struct json_field[]){ __VA_ARGS__, { 0 } })
json_t *json_from_fields(const struct json_field *fields);

/* NULL, and text that is not UTF-8, give null. */
json_t *json_text(const char *text);
/* An array of the words between spaces. */
json_t *json_words(const char *text);
json_t *json_mac(uint64_t packed);
json_t *json_count(uint64_t count);
json_t *json_address(uint32_t address);
json_t *json_address_or_null(uint32_t address);
json_t *json_prefix(struct prefix prefix);
