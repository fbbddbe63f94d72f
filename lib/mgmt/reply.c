#include "mgmt/reply.h"

#include <inttypes.h>
#include <stdarg.h>

void *reply_keep_state(struct reply *reply, size_t size, void (*release)(struct reply *reply))
{
	reply->release = release;
	return reply->state = memory_zeroed(1, size);
}

void reply_free(struct reply *reply)
{
	if (reply->release != NULL)
		reply->release(reply);
	free(reply->state);
	json_decref(reply->request);
	vec_free(&reply->text);
}

bool reply_pause(struct reply *reply, uint64_t milliseconds)
{
	reply->resume_at = view_now(reply->view) + milliseconds;
	return true;
}

bool reply_is_for_reading(const struct reply *reply)
{
	return json_is_true(json_object_get(reply->request, "as_text"));
}

void reply_text(struct reply *reply, const void *text, size_t length)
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

void reply_head(struct reply *reply, json_t *head)
{
	json_dump_callback(head, add_piece, reply, JSON_COMPACT | JSON_ENSURE_ASCII);
	reply_text(reply, "\n", 1);
	json_decref(head);
}

void reply_error(struct reply *reply, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	reply_head(reply, json_pack("{s:o}", "error", json_vsprintf(format, arguments)));
	va_end(arguments);
}

void reply_summary(struct reply *reply, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	reply_head(reply, json_pack("{s:o}", "summary", json_vsprintf(format, arguments)));
	va_end(arguments);
}

void reply_columns(struct reply *reply, const char *columns)
{
	reply_head(reply, JSON_FIELDS({ "columns", json_words(columns) }));
}

void reply_style(struct reply *reply, const char *style)
{
	reply_head(reply, JSON_FIELDS({ "style", json_text(style) }));
}

void reply_outcome(struct reply *reply, json_t *object)
{
	reply_head(reply, JSON_FIELDS({ "object", object }, { "style", json_text("summary") }));
}

void reply_row(struct reply *reply, uint64_t major, uint64_t minor, json_t *row)
{
	char key[40];

	reply_text(
		reply, key,
		(size_t)snprintf(key, sizeof(key), "%016" PRIx64 "%016" PRIx64 "\t", major, minor));
	reply_head(reply, row);
}
