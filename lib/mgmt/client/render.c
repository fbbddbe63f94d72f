#include "mgmt/client/render.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define CELL_SIZE 4096
#define MAX_COLUMNS 16

struct table {
	const json_t *columns;
	int widths[MAX_COLUMNS]; /* 0 hides a column in which no row has anything */
};

void render_json(const struct answer *answer)
{
	const json_t *object = json_object_get(answer->head, "object");

	if (object != NULL) {
		json_dumpf(object, stdout, JSON_INDENT(2) | JSON_ENSURE_ASCII);
		putchar('\n');
		return;
	}
	putchar('[');
	for (uint32_t i = 0; i < answer->rows.count; i++)
		printf("%s\n%s", i > 0 ? "," : "", answer_row(answer, i));
	puts(answer->rows.count > 0 ? "\n]" : "]");
}

static void append(char *cell, const char *separator, const char *text)
{
	size_t used = strlen(cell);

	if (*text != '\0')
		snprintf(cell + used, CELL_SIZE - used, "%s%s", used > 0 ? separator : "", text);
}

static void append_scalar(char *cell, const char *separator, const json_t *value)
{
	char number[24];

	snprintf(number, sizeof(number), "%" JSON_INTEGER_FORMAT, json_integer_value(value));
	if (json_is_real(value))
		snprintf(number, sizeof(number), json_real_value(value) < 1000 ? "%.4g" : "%.0f",
			 json_real_value(value));
	if (json_is_string(value))
		append(cell, separator, json_string_value(value));
	else if (json_is_number(value))
		append(cell, separator, number);
	else if (json_is_boolean(value))
		append(cell, separator, json_is_true(value) ? "yes" : "no");
}

/* An object, such as a next hop, shows as its values. */
static void append_item(char *cell, json_t *item)
{
	const char *separator = ", ", *key;
	json_t *value;

	append_scalar(cell, separator, item);
	json_object_foreach(item, key, value) {
		append_scalar(cell, separator, value);
		if (!json_is_null(value))
			separator = " ";
	}
}

static const char *format_cell(char *cell, json_t *value)
{
	json_t *item;
	size_t index;

	cell[0] = '\0';
	append_item(cell, value);
	json_array_foreach(value, index, item)
		append_item(cell, item);
	return cell;
}

/* In characters, taking each to be one wide. */
static int width_of(const char *text)
{
	int width = 0;

	for (; *text != '\0'; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

static const char *column_name(const struct table *table, size_t column)
{
	return json_string_value(json_array_get(table->columns, column));
}

static size_t column_count(const struct table *table)
{
	return LESSER(json_array_size(table->columns), MAX_COLUMNS);
}

static void measure(struct table *table, const json_t *row)
{
	char cell[CELL_SIZE];

	for (size_t column = 0; column < column_count(table); column++) {
		const char *name = column_name(table, column);
		int width = width_of(row != NULL ? format_cell(cell, json_object_get(row, name))
						 : name);

		if (width > 0)
			table->widths[column] =
				GREATER(table->widths[column], GREATER(width, width_of(name)));
	}
}

/* A NULL row is the heading. */
static void print_row(const struct table *table, const json_t *row)
{
	char cell[CELL_SIZE];
	int padding = 0;

	for (size_t column = 0; column < column_count(table); column++) {
		const char *name = column_name(table, column);

		if (table->widths[column] == 0)
			continue;
		format_cell(cell, json_object_get(row, name));
		if (cell[0] == '\0')
			append(cell, "", row != NULL ? "-" : name);
		for (char *at = cell; row == NULL && *at != '\0'; at++)
			*at = (char)toupper((unsigned char)*at);
		printf("%*s%s", padding, "", cell);
		padding = table->widths[column] - width_of(cell) + 2;
	}
	putchar('\n');
}

static void render_rows(const struct answer *answer)
{
	struct table table = { .columns = json_object_get(answer->head, "columns") };

	if (answer->rows.count == 0)
		measure(&table, NULL);
	for (int pass = 0; pass < 2; pass++) {
		if (pass == 1)
			print_row(&table, NULL);
		for (uint32_t i = 0; i < answer->rows.count; i++) {
			json_t *row = json_loads(answer_row(answer, i), 0, NULL);

			if (pass == 0)
				measure(&table, row);
			else
				print_row(&table, row);
			json_decref(row);
		}
	}
}

/* With notes the values are counters, and those at zero are left out. */
static void render_object(json_t *object, const json_t *notes)
{
	char cell[CELL_SIZE];
	const char *key;
	json_t *value;
	int width = width_of("REASON");

	json_object_foreach(object, key, value)
		width = GREATER(width, width_of(key));
	if (notes != NULL)
		printf("%-*s  %12s  %s\n", width, "REASON", "COUNT", "MEANING");
	json_object_foreach(object, key, value) {
		format_cell(cell, value);
		if (notes == NULL)
			printf("%-*s  %s\n", width, key, cell);
		else if (json_integer_value(value) != 0)
			printf("%-*s  %12s  %s\n", width, key, cell,
			       json_string_value(json_object_get(notes, key)));
	}
}

void render_table(const struct answer *answer)
{
	json_t *object = json_object_get(answer->head, "object");

	if (object != NULL)
		render_object(object, json_object_get(answer->head, "notes"));
	else
		render_rows(answer);
}
