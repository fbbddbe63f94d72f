#include "mgmt/reply.h"

#include <inttypes.h>
#include <stdarg.h>

void reply_text(struct reply *reply, const char *text, size_t length)
{
	vec_reserve(&reply->text, reply->text.count + (uint32_t)length);
	memcpy(reply->text.items + reply->text.count, text, length);
	reply->text.count += (uint32_t)length;
}

static int add_piece(const char *piece, size_t length, void *reply)
{
	reply_text(reply, piece, length);
	return 0;
}

static void add_line(struct reply *reply, json_t *value)
{
	json_dump_callback(value, add_piece, reply, JSON_COMPACT | JSON_ENSURE_ASCII);
	reply_text(reply, "\n", 1);
	json_decref(value);
}

void reply_error(struct reply *reply, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_line(reply, json_pack("{s:o}", "error", json_vsprintf(format, arguments)));
	va_end(arguments);
}

void reply_object(struct reply *reply, json_t *object, json_t *notes)
{
	add_line(reply, json_pack("{s:o,s:o*}", "object", object, "notes", notes));
}

void reply_columns(struct reply *reply, const char *columns)
{
	json_t *names = json_array();

	for (size_t length; *columns != '\0'; columns += length + (columns[length] == ' ')) {
		length = strcspn(columns, " ");
		json_array_append_new(names, json_stringn(columns, length));
	}
	add_line(reply, json_pack("{s:o}", "columns", names));
}

void reply_row(struct reply *reply, uint64_t major, uint64_t minor, json_t *row)
{
	char key[40];

	reply_text(
		reply, key,
		(size_t)snprintf(key, sizeof(key), "%016" PRIx64 "%016" PRIx64 "\t", major, minor));
	add_line(reply, row);
}

json_t *json_hostname(const struct view *view, uint32_t router_id)
{
	char hostname[HOSTNAME_SIZE];

	return ospf_hostname(view->ospf, router_id, hostname) ? json_string(hostname) : json_null();
}

const char *view_interface_name(const struct view *view, uint32_t index)
{
	return view->config->interfaces.items[index].name;
}
