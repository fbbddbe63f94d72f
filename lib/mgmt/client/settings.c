/* An object in the syntax of the configuration file. */
#include "mgmt/client/render.h"

#define ON_ONE_LINE (-1)

static void print_value(json_t *value, int depth);

static void break_line(int depth)
{
	putchar(depth < 0 ? ' ' : '\n');
	for (; depth > 0; depth--)
		putchar('\t');
}

static void print_setting(const char *key, json_t *value, int depth)
{
	printf("%s = ", key);
	print_value(value, depth);
	putchar(';');
}

static void print_value(json_t *value, int depth)
{
	const int inner = depth == ON_ONE_LINE ? ON_ONE_LINE : depth + 1;
	const char *key;
	size_t index;
	json_t *item;

	if (json_is_string(value)) {
		render_quoted(value);
		return;
	}
	if (!json_is_object(value) && !json_is_array(value)) {
		json_dumpf(value, stdout, JSON_ENCODE_ANY);
		return;
	}
	putchar(json_is_object(value) ? '{' : '(');
	json_object_foreach(value, key, item) {
		break_line(inner);
		print_setting(key, item, inner);
	}
	json_array_foreach(value, index, item) {
		fputs(index > 0 ? "," : "", stdout);
		break_line(inner);
		print_value(item, inner);
	}
	break_line(depth);
	putchar(json_is_object(value) ? '}' : ')');
}

void render_settings(const struct answer *answer)
{
	json_t *object = json_object_get(answer->head, "object"), *value;
	const char *key;

	json_object_foreach(object, key, value) {
		print_setting(key, value, 0);
		putchar('\n');
	}
	if (answer->rows.count == 0)
		return;
	printf("%s = (", json_string_value(json_object_get(answer->head, "rows_are")));
	for (uint32_t i = 0; i < answer->rows.count; i++) {
		json_t *row = json_loads(answer_row(answer, i), 0, NULL);

		fputs(i > 0 ? ",\n\t" : "\n\t", stdout);
		print_value(row, ON_ONE_LINE);
		json_decref(row);
	}
	puts("\n);");
}
