/* One value as text. */
#include <string.h>

#include "base/text.h"
#include "mgmt/client/render.h"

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

const char *render_cell(char cell[CELL_SIZE], json_t *value)
{
	json_t *item;
	size_t index;

	cell[0] = '\0';
	append_item(cell, value);
	json_array_foreach(value, index, item)
		append_item(cell, item);
	return text_make_printable(cell);
}

void render_quoted(json_t *value)
{
	char cell[CELL_SIZE];

	putchar('"');
	for (const char *at = render_cell(cell, value); *at != '\0'; at++)
		printf(*at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
	putchar('"');
}
