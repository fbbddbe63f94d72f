/* Rows as aligned columns. */
#include <ctype.h>
#include <string.h>

#include "mgmt/client/render.h"

#define MAX_COLUMNS 24

struct table {
	const json_t *columns;
	int widths[MAX_COLUMNS]; /* 0 hides a column in which no row has anything */
};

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
		int width = width_of(row != NULL ? render_cell(cell, json_object_get(row, name))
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
		render_cell(cell, json_object_get(row, name));
		if (cell[0] == '\0')
			snprintf(cell, sizeof(cell), "%s", row != NULL ? "-" : name);
		for (char *at = cell; row == NULL && *at != '\0'; at++)
			*at = (char)toupper((unsigned char)*at);
		printf("%*s%s", padding, "", cell);
		padding = table->widths[column] - width_of(cell) + 2;
	}
	putchar('\n');
}

void render_table(const struct answer *answer)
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
