#include "mgmt/client/render.h"

#include <string.h>

void render_json_row(const struct answer *answer, const char *row)
{
	printf("%s\n%s", answer->row_count > 0 ? "," : "[", row);
	fflush(stdout);
}

static void print_rows(const struct answer *answer)
{
	for (uint32_t i = 0; i < answer->rows.count; i++)
		printf("%s\n%s", i > 0 ? "," : "[", answer_row(answer, i));
	puts(answer->row_count > 0 ? "\n]" : "[]");
}

void render_json(const struct answer *answer)
{
	const json_t *object = json_object_get(answer->head, "object");
	const char *rows_key = json_string_value(json_object_get(answer->head, "rows_are"));

	if (object == NULL) {
		print_rows(answer);
		return;
	}

	char *text = json_dumps(object, JSON_INDENT(2) | JSON_ENSURE_ASCII);

	if (rows_key == NULL) {
		puts(text);
	} else {
		/* In place of the object's last line, so that millions of rows need no parsing. */
		printf("%.*s,\n  \"%s\": ", (int)(strrchr(text, '\n') - text), text, rows_key);
		print_rows(answer);
		puts("}");
	}
	free(text);
}

void render_line(const struct answer *answer, const char *row)
{
	json_t *parsed = json_loads(row, 0, NULL);
	char cell[CELL_SIZE];

	(void)answer;
	puts(render_cell(cell, json_object_get(parsed, "text")));
	fflush(stdout);
	json_decref(parsed);
}

void render_text(const struct answer *answer)
{
	if (answer_has_style(answer, "summary") || answer_has_style(answer, "lines"))
		return;
	if (answer_has_style(answer, "records"))
		render_records(answer);
	else if (answer_has_style(answer, "settings"))
		render_settings(answer);
	else if (answer_has_style(answer, "graphviz"))
		render_graphviz(answer);
	else if (json_object_get(answer->head, "object") != NULL)
		render_object(answer);
	else if (answer->rows.count > 0 || json_object_get(answer->head, "hides_empty") == NULL)
		render_table(answer);
}
