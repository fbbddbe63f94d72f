#include "mgmt/lsa_json.h"

/* The row, a list in it, and a group in that. */
#define DEEPEST 3

struct nest {
	json_t *levels[DEEPEST];
	uint32_t depth;
};

static void add(const struct nest *nest, const char *name, json_t *value)
{
	if (name != NULL)
		json_object_set_new(nest->levels[nest->depth], name, value);
	else
		json_array_append_new(nest->levels[nest->depth], value);
}

static void add_text(void *nest, const char *name, const char *text)
{
	add(nest, name, json_text(text));
}

static void add_number(void *nest, const char *name, uint64_t number)
{
	add(nest, name, json_count(number));
}

static void open_level(void *context, const char *name, bool is_list)
{
	struct nest *nest = context;
	json_t *level = is_list ? json_array() : json_object();

	add(nest, name, level);
	nest->levels[++nest->depth] = level;
}

static void close_level(void *nest)
{
	((struct nest *)nest)->depth--;
}

json_t *json_lsa(const struct view *view, const struct ospf_lsa *lsa)
{
	json_t *row =
		JSON_FIELDS({ "area", json_area(lsa->scope) }, { "type", json_count(lsa->type) },
			    { "kind", json_text(lsa->type_name) }, { "id", json_address(lsa->id) },
			    { "router", json_address(lsa->adv_router) },
			    { "hostname", json_hostname(view, lsa->adv_router) },
			    { "sequence", json_sprintf("0x%08x", (uint32_t)lsa->sequence) },
			    { "age", json_count(lsa->age) },
			    { "checksum", json_sprintf("0x%04x", lsa->checksum) },
			    { "length", json_count(lsa->length) }, { "options", json_null() },
			    { "interface", json_text(lsa->interface) });
	struct nest nest = { .levels = { row } };

	ospf_describe_lsa(
		view->ospf, lsa,
		&(struct ospf_fields){ &nest, add_text, add_number, open_level, close_level });
	return row;
}
