/* Objects, with a line for each field. */
#include <string.h>

#include "mgmt/client/render.h"

#define RECORD_KEY_WIDTH 18

static void print_section(const char *name, json_t *value, json_t *columns)
{
	struct answer part = { .head = json_pack("{s:O}", "columns", columns) };
	size_t index;
	json_t *row;

	if (json_is_object(value))
		vec_push(&part.rows, json_dumps(value, JSON_COMPACT));
	json_array_foreach(value, index, row)
		vec_push(&part.rows, json_dumps(row, JSON_COMPACT));
	if (part.rows.count > 0) {
		printf("\n%s:\n", name);
		render_table(&part);
	} else if (json_is_null(value)) {
		printf("\n%s: none\n", name);
	}
	answer_free(&part);
}

/* With notes the values are counters, and those at zero are left out. Sections are tables. */
void render_object(const struct answer *answer)
{
	json_t *object = json_object_get(answer->head, "object"), *value;
	const json_t *notes = json_object_get(answer->head, "notes");
	const json_t *sections = json_object_get(answer->head, "sections");
	char cell[CELL_SIZE];
	const char *key;
	int width = 0;

	json_object_foreach(object, key, value)
		if (json_object_get(sections, key) == NULL)
			width = GREATER(width, (int)strlen(key));
	if (notes != NULL)
		printf("%-*s  %12s  %s\n", width, "REASON", "COUNT", "MEANING");
	json_object_foreach(object, key, value) {
		if (json_object_get(sections, key) != NULL)
			print_section(key, value, json_object_get(sections, key));
		else if (notes == NULL)
			printf("%-*s  %s\n", width, key, render_cell(cell, value));
		else if (json_integer_value(value) != 0)
			printf("%-*s  %12s  %s\n", width, key, render_cell(cell, value),
			       json_string_value(json_object_get(notes, key)));
	}
}

/* A list of objects has a line for each, and so has one that would not fit a cell. */
static void print_field(const char *key, json_t *value)
{
	char cell[CELL_SIZE];
	const char *name;
	size_t index;
	json_t *item, *part;

	if (!json_is_object(json_array_get(value, 0)) && json_array_size(value) <= 8) {
		if (*render_cell(cell, value) != '\0')
			printf("%-*s  %s\n", RECORD_KEY_WIDTH, key, cell);
		return;
	}
	json_array_foreach(value, index, item) {
		printf("%-*s", RECORD_KEY_WIDTH, index == 0 ? key : "");
		if (!json_is_object(item))
			printf("  %s", render_cell(cell, item));
		json_object_foreach(item, name, part)
			printf("  %s %s", name, render_cell(cell, part));
		putchar('\n');
	}
}

void render_records(const struct answer *answer)
{
	for (uint32_t i = 0; i < answer->rows.count; i++) {
		json_t *row = json_loads(answer_row(answer, i), 0, NULL), *value;
		const char *key;

		if (i > 0)
			putchar('\n');
		json_object_foreach(row, key, value)
			print_field(key, value);
		json_decref(row);
	}
}
